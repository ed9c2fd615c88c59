// The declaration of a configuration key. Parsing, errors, help and the manual all come from it.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <variant>
#include <vector>

namespace flitloom {

using Integers = std::vector<std::int64_t>;
using Pairs = std::vector<std::array<std::int64_t, 2>>;
using Numbers = std::vector<double>;
using Names = std::vector<std::string>;
using Value =
    std::variant<bool, std::int64_t, double, std::string, Integers, Pairs, Numbers, Names>;

struct Key {
  enum class Type : std::uint8_t {
    flag,
    integer,
    number,
    choice,
    integers,
    pairs,
    path,
    numbers,
    names
  };

  std::string name;  ///< With its table, as in "router.kind". A part "*" is the user's to name.
  Type type = Type::flag;
  std::optional<Value> fallback{};  ///< The default.
  std::int64_t least = 0;           ///< The range of a number, or of each one in a list.
  std::int64_t most = 0;
  std::vector<std::string> choices{};
  std::string help{};
  /// Keys of one group say the same in different ways. A file may give only one of them, and an
  /// override displaces the others.
  std::string group{};
  bool is_output = false;  ///< It is a path that is written to. Other paths are read.

  /// Such as "a whole number from 1 to 4096".
  [[nodiscard]] std::string allowed() const;

  [[nodiscard]] Key in_group(std::string group_name) const;
  [[nodiscard]] Key without_default() const;
};

using Schema = std::vector<Key>;

Key flag_key(std::string name, bool fallback, std::string help);
Key integer_key(std::string name, std::int64_t fallback, std::int64_t least, std::int64_t most,
                std::string help);
Key number_key(std::string name, double fallback, std::int64_t least, std::int64_t most,
               std::string help);
Key integers_key(std::string name, Integers fallback, std::int64_t least, std::int64_t most,
                 std::string help);
Key pairs_key(std::string name, std::int64_t least, std::int64_t most, std::string help);

/// These two have no default. One name stands for a list of one.
Key numbers_key(std::string name, std::int64_t least, std::int64_t most, std::string help);
Key names_key(std::string name, std::string help);
/// The first choice is the default.
Key choice_key(std::string name, std::vector<std::string> choices, std::string help);

/// A path in a file is relative to that file. Its value is the absolute path.
Key path_key(std::string name, std::string help);

/// The same for a file or a folder that a run writes.
Key output_key(std::string name, std::string help);

/// A value as TOML spells it.
std::string to_toml(const Value& value);

}  // namespace flitloom
