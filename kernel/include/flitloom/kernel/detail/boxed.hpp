// A value on the heap that is copied with its owner. It may be of any type that derives from T.
#pragma once

#include <flitloom/kernel/detail/value_ops.hpp>
#include <memory>
#include <utility>

namespace flitloom::detail {

template <class T>
class Boxed {
 public:
  template <std::derived_from<T> Whole>
  explicit Boxed(std::shared_ptr<Whole> value)
      : base_(value.get()), value_(std::move(value)), ops_(&value_ops_of<Whole>) {}
  Boxed(const Boxed& other) : value_(other.ops_->clone(other.value_.get())), ops_(other.ops_) {
    const std::ptrdiff_t offset =
        reinterpret_cast<std::byte*>(other.base_) - static_cast<std::byte*>(other.value_.get());
    base_ = reinterpret_cast<T*>(static_cast<std::byte*>(value_.get()) + offset);
  }
  Boxed(Boxed&& other) noexcept = default;
  ~Boxed() = default;

  /// It keeps its address.
  Boxed& operator=(const Boxed& other) {
    if (this != &other) {
      ops_->assign(value_.get(), other.value_.get());
    }
    return *this;
  }

  T& operator*() { return *base_; }
  const T& operator*() const { return *base_; }
  T* operator->() { return &**this; }
  const T* operator->() const { return &**this; }

 private:
  T* base_;
  std::shared_ptr<void> value_;
  const ValueOps* ops_;
};

}  // namespace flitloom::detail
