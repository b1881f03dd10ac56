// The addon is built once for each SIMD level, as separate libraries, so that no instruction of
// one level can be linked into another. addon.ts declares these functions and picks the library.
#include "attention.h"
#include "copies.h"
#include "dense-product.h"
#include "edge-messages.h"
#include "element-wise.h"
#include "files.h"
#include "layers.h"
#include "memory.h"
#include "pair-update.h"
#include "random.h"
#include "reductions.h"
#include "sparse-product.h"
#include "tree-scan.h"

// The widest vectors, in floats, that this processor and its operating system can run.
static Size supportedLanes() {
#if defined(__x86_64__)
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma")) return 4;
  return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl") ? 16 : 8;
#else
  return 4;
#endif
}

#define EXPOSE(function) expose<function>(env, exports, #function)

NAPI_MODULE_INIT() {
  EXPOSE(supportedLanes);
  EXPOSE(watchStopFlag);
  EXPOSE(setThreads);
  EXPOSE(prepareBuffer);
  EXPOSE(discardBuffer);
  EXPOSE(readFinite);

  EXPOSE(sparseProduct);
  EXPOSE(sparseProductInOrder);
  EXPOSE(mixedProduct);
  EXPOSE(visitOrder);
  EXPOSE(gatherRows);
  EXPOSE(addRowsAt);
  EXPOSE(dropout);
  EXPOSE(randomSigns);
  EXPOSE(edgeDot);
  EXPOSE(edgeSoftmax);
  EXPOSE(edgeSoftmaxGradient);
  EXPOSE(treeScan);

  EXPOSE(denseProduct);
  EXPOSE(unary);
  EXPOSE(binary);
  EXPOSE(sumAxis);
  EXPOSE(rowMaxima);
  EXPOSE(rowCumulativeSums);
  EXPOSE(rowSoftmax);
  EXPOSE(copyColumns);
  EXPOSE(fill);
  EXPOSE(firstNonFinite);

  EXPOSE(edgeSum);
  EXPOSE(layerNorm);
  EXPOSE(layerNormGradient);
  EXPOSE(columnMoments);
  EXPOSE(columnMix);
  EXPOSE(sumWithEdges);
  EXPOSE(sumWithEdgesGradient);
  EXPOSE(pairUpdate);
  EXPOSE(pairUpdateGradient);
  EXPOSE(gatedMix);
  EXPOSE(gatedMixGradient);
  EXPOSE(adamStep);
  return exports;
}
