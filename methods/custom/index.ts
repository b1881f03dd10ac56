/** `halograph/method`. Whatever is exported here keeps working in every later release. */
export { defineMethod, type MethodContext } from './declaration.js';
