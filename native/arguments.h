// Reads a JavaScript call's arguments in order, and throws at the first that a kernel could not safely use.
#pragma once
#include <node_api.h>

#include <initializer_list>
#include <stdexcept>
#include <string>

#include "kernels.h"

namespace phalanx {

template <class Element>
struct Array {
  Element* data;
  Size length;
};

class Arguments {
 public:
  Arguments(napi_env env, napi_callback_info info) : env(env) {
    napi_get_cb_info(env, info, &count, values, nullptr, nullptr);
  }

  // Refuses the argument that was read last, unless it `holds`.
  void require(bool holds, const char* expectation) const {
    if (!holds) refuse(expectation);
  }

  double number() {
    double value = 0;
    require(napi_get_value_double(env, next(), &value) == napi_ok, "a number");
    return value;
  }

  float single() { return static_cast<float>(number()); }

  Size size(Size least = 0, Size most = INT32_MAX) {
    const double value = number();
    if (!(value >= least && value <= most) || value != static_cast<Size>(value)) {
      refuse("a whole number from " + std::to_string(least) + " to " + std::to_string(most));
    }
    return static_cast<Size>(value);
  }

  template <class Enumeration>
  Enumeration choice() {
    return static_cast<Enumeration>(size(0, static_cast<Size>(Enumeration::count) - 1));
  }

  // Skips the next argument if it is undefined.
  bool skipsUndefined() {
    napi_valuetype type = napi_undefined;
    if (position < count) napi_typeof(env, values[position], &type);
    if (type == napi_undefined) position++;
    return type == napi_undefined;
  }

  Array<float> floats() { return array<float>(napi_float32_array, "a Float32Array"); }
  Array<int32_t> integers() { return array<int32_t>(napi_int32_array, "an Int32Array"); }

  float* floats(std::initializer_list<Size> shape) { return shaped(floats(), shape); }
  float* optionalFloats(std::initializer_list<Size> shape) { return skipsUndefined() ? nullptr : floats(shape); }

  uint8_t* optionalBytes(std::initializer_list<Size> shape) {
    return skipsUndefined() ? nullptr : shaped(array<uint8_t>(napi_uint8_array, "a Uint8Array"), shape);
  }

  const napi_env env;

 private:
  [[noreturn]] void refuse(const std::string& expectation) const {
    throw std::invalid_argument("Argument " + std::to_string(position) + " of a native kernel must be " +
                                expectation + ".");
  }

  napi_value next() {
    position++;
    require(position <= count, "given");
    return values[position - 1];
  }

  template <class Element>
  Array<Element> array(napi_typedarray_type expected, const char* name) {
    napi_typedarray_type type;
    size_t length = 0;
    void* data = nullptr;
    const napi_status status = napi_get_typedarray_info(env, next(), &type, &length, &data, nullptr, nullptr);
    require(status == napi_ok && type == expected, name);
    // An empty array may have no address, but to the kernels null means absent.
    static Element nothing;
    return {length == 0 ? &nothing : static_cast<Element*>(data), static_cast<Size>(length)};
  }

  template <class Element>
  Element* shaped(Array<Element> array, std::initializer_list<Size> shape) const {
    Size length = 1;
    for (const Size axis : shape) require(!__builtin_mul_overflow(length, axis, &length), "of a possible size");
    if (array.length != length) {
      refuse("of length " + std::to_string(length) + ", not " + std::to_string(array.length));
    }
    return array.data;
  }

  static constexpr size_t capacity = 24;
  napi_value values[capacity];
  size_t count = capacity, position = 0;
};

}  // namespace phalanx
