// NumPy arrays in and out, through Python's buffer protocol.
#pragma once

#include <boost/python.hpp>
#include <cstring>
#include <stdexcept>
#include <vector>

#include "core/hierarchy.hh"

namespace wsbm {

namespace py = boost::python;

// Keeps the contiguous arrays that it was shown alive and in place.
class Borrowed {
  public:
    Borrowed() = default;
    Borrowed(const Borrowed&) = delete;
    ~Borrowed() {
        for (auto& view : views_) PyBuffer_Release(view.get());
    }

    // Null for None.
    template <class T>
    const T* read(const py::object& array, size_t size) {
        if (array.is_none()) return nullptr;
        auto view = std::make_unique<Py_buffer>();
        if (PyObject_GetBuffer(array.ptr(), view.get(), PyBUF_C_CONTIGUOUS | PyBUF_FORMAT) != 0)
            py::throw_error_already_set();
        const Py_buffer& held = *views_.emplace_back(std::move(view));
        const char* formats = std::is_floating_point_v<T> ? "d" : "lq";
        if (!std::strchr(formats, held.format[0]) || size_t(held.len) != size * sizeof(T))
            throw std::invalid_argument("an array has the wrong type or size");
        return static_cast<const T*>(held.buf);
    }

  private:
    std::vector<std::unique_ptr<Py_buffer>> views_;
};

inline std::vector<uint32_t> read_labels(const py::object& array) {
    Borrowed borrowed;
    const size_t size = py::len(array);
    const int64_t* labels = borrowed.read<int64_t>(array, size);
    if (std::any_of(labels, labels + size, [](uint64_t label) { return label >= 1u << 28; }))
        throw std::invalid_argument("a label is out of range");
    return {labels, labels + size};
}

inline Partitions read_partitions(const py::object& arrays) {
    Partitions partitions;
    for (py::ssize_t i = 0; i < py::len(arrays); ++i) partitions.push_back(read_labels(arrays[i]));
    return partitions;
}

template <class T>
py::object to_array(const std::vector<T>& values, const char* dtype) {
    const py::object bytes(py::handle<>(PyByteArray_FromStringAndSize(
        reinterpret_cast<const char*>(values.data()), values.size() * sizeof(T))));
    return py::import("numpy").attr("frombuffer")(bytes, dtype);
}

inline py::object to_array(const std::vector<uint32_t>& labels) {
    return to_array(std::vector<int64_t>(labels.begin(), labels.end()), "int64");
}

inline py::list to_arrays(const Partitions& partitions) {
    py::list arrays;
    for (const Partition& partition : partitions) arrays.append(to_array(partition));
    return arrays;
}

template <class Items>
py::list to_list(const Items& items) {
    py::list list;
    for (const auto& item : items) list.append(item);
    return list;
}

}  // namespace wsbm
