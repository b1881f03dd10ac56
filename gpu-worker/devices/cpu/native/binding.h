// Exposes plain C++ functions to JavaScript. Arguments are converted by their declared types, and
// an exception becomes a JavaScript error, so a kernel states its preconditions with `require`.
#pragma once

#include <node_api.h>

#include <cmath>
#include <cstdint>
#include <stdexcept>
#include <string>
#include <tuple>
#include <type_traits>
#include <utility>

using Size = int64_t;

inline void require(bool condition, const char* message) {
  if (!condition) throw std::invalid_argument(message);
}

// A view of a typed array, valid for the length of one call.
template <typename T>
struct Array {
  T* data;
  Size size;

  T& operator[](Size index) const { return data[index]; }

  // The row count of a matrix of this width.
  Size rows(Size width) const {
    require(width > 0 && size % width == 0, "an array's length is not a multiple of its width");
    return size / width;
  }

  bool holds(Size rowCount, Size width, Size batches = 1) const {
    return double(rowCount) * double(width) * double(batches) == double(size);
  }
};

using Floats = Array<float>;
using Ints = Array<int32_t>;

namespace binding {

template <typename T>
void read(napi_env env, napi_value value, Array<T>& array) {
  constexpr auto expected = std::is_same_v<T, float> ? napi_float32_array : napi_int32_array;
  napi_typedarray_type type;
  size_t length;
  void* data;
  auto status = napi_get_typedarray_info(env, value, &type, &length, &data, nullptr, nullptr);
  require(status == napi_ok && type == expected,
          std::is_same_v<T, float> ? "expected a Float32Array" : "expected an Int32Array");
  array = {static_cast<T*>(data), Size(length)};
}

inline void read(napi_env env, napi_value value, double& number) {
  require(napi_get_value_double(env, value, &number) == napi_ok, "expected a number");
}

inline void read(napi_env env, napi_value value, float& number) {
  double wide;
  read(env, value, wide);
  number = float(wide);
}

inline void read(napi_env env, napi_value value, Size& size) {
  double number;
  read(env, value, number);
  require(number >= 0 && number <= 0x1p32 && number == std::floor(number), "expected a size");
  size = Size(number);
}

inline void read(napi_env env, napi_value value, uint32_t& bits) {
  require(napi_get_value_uint32(env, value, &bits) == napi_ok, "expected a number");
}

inline void read(napi_env env, napi_value value, bool& flag) {
  require(napi_get_value_bool(env, value, &flag) == napi_ok, "expected a boolean");
}

inline void read(napi_env env, napi_value value, std::string& name) {
  char text[32];
  auto status = napi_get_value_string_utf8(env, value, text, sizeof text, nullptr);
  require(status == napi_ok, "expected a string");
  name = text;
}

template <typename Result, typename... Arguments>
napi_value call(napi_env env, napi_callback_info info, Result (*function)(Arguments...)) {
  size_t count = sizeof...(Arguments);
  napi_value values[sizeof...(Arguments) + 1];
  void* name;
  napi_get_cb_info(env, info, &count, values, nullptr, &name);

  napi_value result = nullptr;
  try {
    require(count == sizeof...(Arguments), "wrong number of arguments");
    std::tuple<Arguments...> arguments;
    [[maybe_unused]] size_t next = 0;
    std::apply([&](auto&... each) { (read(env, values[next++], each), ...); }, arguments);

    if constexpr (std::is_void_v<Result>) {
      std::apply(function, arguments);
    } else {
      napi_create_double(env, double(std::apply(function, arguments)), &result);
    }
  } catch (const std::exception& error) {
    auto message = static_cast<const char*>(name) + std::string(": ") + error.what();
    napi_throw_range_error(env, nullptr, message.c_str());
  }
  return result;
}

}  // namespace binding

template <auto function>
void expose(napi_env env, napi_value exports, const char* name) {
  auto callback = [](napi_env env, napi_callback_info info) {
    return binding::call(env, info, function);
  };
  napi_value value;
  napi_create_function(env, name, NAPI_AUTO_LENGTH, callback, const_cast<char*>(name), &value);
  napi_set_named_property(env, exports, name, value);
}
