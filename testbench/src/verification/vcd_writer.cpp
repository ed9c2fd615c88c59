#include <fmt/core.h>

#include <flitloom/testbench/detail/vcd_writer.hpp>
#include <utility>

namespace flitloom::detail {
namespace {

std::string vcd_code_of(std::size_t signal) {
  constexpr std::size_t letters = 'z' - 'A' + 1;
  std::string code;
  do {
    code += static_cast<char>('A' + signal % letters);
  } while ((signal /= letters) > 0);
  return code;
}

}  // namespace

void VcdWriter::open_scope(std::string_view name) {
  declarations_ += fmt::format("$scope module {} $end\n", name);
}

void VcdWriter::close_scope() { declarations_ += "$upscope $end\n"; }

std::size_t VcdWriter::declare(std::string_view name, unsigned bits) {
  signals_.push_back({vcd_code_of(signals_.size()), bits});
  declarations_ += fmt::format("$var wire {} {} {} $end\n", bits, signals_.back().code, name);
  return signals_.size() - 1;
}

void VcdWriter::set(Cycle now, std::size_t signal, std::string_view digits) {
  if (std::exchange(now_, now) != now) {
    changes_ += fmt::format("#{}\n", now);
  }
  if (Signal& own = signals_[signal]; own.digits != digits) {
    own.digits = digits;
    changes_ += own.bits == 1 ? fmt::format("{}{}\n", digits, own.code)
                              : fmt::format("b{} {}\n", digits, own.code);
  }
}

std::string VcdWriter::text() const {
  return fmt::format("$version Flitloom $end\n$timescale 1ns $end\n{}$enddefinitions $end\n{}{}",
                     declarations_, changes_, now_ == never ? "" : fmt::format("#{}\n", now_ + 1));
}

}  // namespace flitloom::detail
