// Which operations TensorFlow can run on a GPU, according to the CUDA build's own registries.
import { readFileSync } from 'node:fs';
import protobuf from 'protobufjs';

/** The fields that are read here, with TensorFlow's numbers. */
const { root } = protobuf.parse(`
  syntax = "proto3";
  message OpList { repeated Op ops = 1; }
  message Op { string name = 1; repeated Argument inputs = 2; repeated Argument outputs = 3; }
  message Argument { string name = 1; string typeAttribute = 4; string countAttribute = 5; }

  message KernelList { repeated Kernel kernels = 1; }
  message Kernel {
    string op = 1;
    string device = 2;
    repeated Constraint constraints = 3;
    repeated string onHost = 4;
    string label = 5;
  }
  message Constraint { string name = 1; Value allowed = 2; }
  message Value { List list = 1; }
  message List { repeated int32 types = 6; }
`);

const decode = (type, path) => root.lookupType(type).decode(readFileSync(path));

/** Pairs each of an op's declared arguments with the tensors given for it. */
function bind(declared, tensors) {
  const listLength = tensors.length - declared.length + 1;
  return declared
    .flatMap((argument) => new Array(argument.countAttribute ? listLength : 1).fill(argument))
    .map((argument, position) => ({ ...argument, ...tensors[position] }));
}

/**
 * @returns a function that says why a call of `binding-spy.cjs` would leave the GPU, if it would
 */
export function loadCudaRegistry({ operations, kernels }) {
  const ops = new Map(decode('OpList', operations).ops.map((op) => [op.name, op]));
  const onGpu = decode('KernelList', kernels).kernels.filter(
    ({ device, label }) => !label && (device === 'GPU' || device === 'DEFAULT'),
  );

  return ({ name, inputs, outputs }) => {
    const op = ops.get(name);
    const tensors = [...bind(op.inputs, inputs), ...bind(op.outputs, outputs)];
    const allows = ({ name: attribute, allowed }) =>
      tensors.every((t) => t.typeAttribute !== attribute || allowed.list.types.includes(t.dtype));

    const kernel = onGpu.find((each) => each.op === name && each.constraints.every(allows));
    if (!kernel) return `${name} has no CUDA kernel for types ${tensors.map((t) => t.dtype)}`;

    const stray = tensors.find((t) => t.bulky && (t.onHost || kernel.onHost.includes(t.name)));
    return stray && `${name} would have its "${stray.name}" in host memory`;
  };
}
