// Arithmetic on whole numbers as in Verilog, over the facts of a place and of a flit.
#pragma once

#include <array>
#include <cstdint>
#include <flitloom/rtl/detail/description.hpp>
#include <string_view>

namespace flitloom::detail {

/// Those from `source` on are known only of a flit.
enum class Fact : std::uint8_t {
  x,
  y,
  z,
  id,
  size_x,
  size_y,
  size_z,
  source,
  dest,
  dest_x,
  dest_y,
  dest_z,
  dest_id,
  dest_port,
  flits,
  index,
  head,
  tail,
  vc,
  kind,
  cycle,
  count
};

struct Facts {
  std::array<std::int64_t, static_cast<std::size_t>(Fact::count)> values{};

  std::int64_t& operator[](Fact fact) { return values[static_cast<std::size_t>(fact)]; }
};

class Expression {
 public:
  /// It may use the facts before `limit`. Throws DescriptionError, which blames `key`.
  Expression(std::string_view text, const std::string& key, Fact limit);

  /// Overflow wraps round, and a division by 0 gives 0.
  [[nodiscard]] std::int64_t operator()(const Facts& facts) const {
    return value(terms_.size() - 1, facts);
  }
  [[nodiscard]] bool is_constant() const;

 private:
  class Parser;

  struct Term {
    enum class Kind : std::uint8_t { number, fact, choice, binary };

    Kind kind;
    std::int64_t number;  ///< Or the number of the fact or of the operator.
    std::array<std::size_t, 3> operands{};
  };

  [[nodiscard]] std::int64_t value(std::size_t index, const Facts& facts) const;

  std::vector<Term> terms_;  // Each comes after its operands.
};

}  // namespace flitloom::detail
