// A value on the heap that is copied with its owner. Only the code that makes or reads it needs its
// type's definition, so a state can keep its members out of its header.
#pragma once

#include <flitloom/kernel/detail/value_ops.hpp>
#include <memory>
#include <utility>

namespace flitloom::detail {

template <class T>
class Boxed {
 public:
  explicit Boxed(std::shared_ptr<T> value) : value_(std::move(value)), ops_(&value_ops_of<T>) {}
  Boxed(const Boxed& other) : value_(other.ops_->clone(other.value_.get())), ops_(other.ops_) {}
  Boxed(Boxed&& other) noexcept = default;
  ~Boxed() = default;

  /// It keeps its address.
  Boxed& operator=(const Boxed& other) {
    if (this != &other) {
      ops_->assign(value_.get(), other.value_.get());
    }
    return *this;
  }

  T& operator*() { return *static_cast<T*>(value_.get()); }
  const T& operator*() const { return *static_cast<const T*>(value_.get()); }
  T* operator->() { return &**this; }
  const T* operator->() const { return &**this; }

 private:
  std::shared_ptr<void> value_;
  const ValueOps* ops_;
};

}  // namespace flitloom::detail
