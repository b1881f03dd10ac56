// list-kernels OPS KERNELS: writes TensorFlow's registries as OpList and KernelList messages.
// A CUDA build registers its GPU kernels whether or not the machine has a GPU.
#include <fstream>

#include "tensorflow/c/c_api.h"

static bool save(const TF_Buffer* message, const char* path) {
  std::ofstream file(path, std::ios::binary);
  return message && file.write(static_cast<const char*>(message->data), message->length).flush();
}

int main(int count, char** paths) {
  const bool saved = count == 3 && save(TF_GetAllOpList(), paths[1]) &&
                     save(TF_GetAllRegisteredKernels(TF_NewStatus()), paths[2]);
  return saved ? 0 : 1;
}
