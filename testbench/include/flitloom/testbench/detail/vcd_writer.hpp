// Writes a Value Change Dump (IEEE 1364, section 18) with a cycle of 1 ns.
#pragma once

#include <cstddef>
#include <flitloom/hw/packet.hpp>
#include <string>
#include <string_view>
#include <vector>

namespace flitloom::detail {

/// Declare all signals first, and then give their values cycle by cycle.
class VcdWriter {
 public:
  void open_scope(std::string_view name);
  void close_scope();

  /// Returns the signal's number. They count from 0.
  std::size_t declare(std::string_view name, unsigned bits);

  /// `digits` are binary, with the highest first. Cycles must not decrease.
  void set(Cycle now, std::size_t signal, std::string_view digits);

  /// It ends after the last cycle that has a value.
  [[nodiscard]] std::string text() const;

 private:
  struct Signal {
    std::string code;
    unsigned bits;
    std::string digits{};
  };

  std::vector<Signal> signals_;
  std::string declarations_;
  std::string changes_;
  Cycle now_ = never;
};

}  // namespace flitloom::detail
