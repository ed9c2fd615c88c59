// The values of another simulator's keys, over that simulator's defaults.
#pragma once

#include <cstdint>
#include <flitloom/config/input_error.hpp>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace flitloom::detail {

struct ForeignKey {
  enum class Status { modelled, only_default, output, inert, not_modelled, host };

  std::string_view name;
  std::string_view fallback;
  Status status;
};

/// Keys that share a status.
struct ForeignKeyGroup {
  ForeignKey::Status status;
  const char* meaning;
  std::string_view keys;  ///< Each "name" or "name=default", followed by a space.
};

std::vector<ForeignKey> keys_of(std::span<const ForeignKeyGroup> groups);

/// A value such as "hotspot({1,2},{3,1})".
struct Call {
  std::string name;
  std::vector<std::string> arguments;
};

/// All members throw InputError. Reading a key marks it as used.
class Assignments {
 public:
  struct Given {
    ForeignKey key;
    std::string text;
    Origin origin;
    bool used = false;
  };

  /// Unless `strict`, a file may have keys of its own, which are passed over with a notice.
  Assignments(const char* tool, std::vector<ForeignKey> keys, std::string source, bool strict)
      : tool_(tool), keys_(std::move(keys)), source_(std::move(source)), strict_(strict) {}

  [[nodiscard]] const char* tool() const { return tool_; }
  [[nodiscard]] bool knows(std::string_view name) const;

  /// Blanks the lines of prose above the first that has the sign of an assignment, with a notice.
  std::string without_titles(std::string_view text, char sign);

  /// A later value replaces an earlier one, and an empty one takes it back.
  void assign(std::string_view name, std::string_view text, const Origin& origin);

  /// Chooses which value of a list text() and all others give. A short list repeats its last.
  void choose_class(unsigned index, unsigned classes) {
    class_ = index;
    classes_ = classes;
  }

  [[nodiscard]] bool is_given(std::string_view name) const { return given_.contains(name); }

  /// Whether a key that is given has its default for every class.
  bool is_default(std::string_view name);

  /// All values of a list that is not one by class.
  std::vector<std::int64_t> list(std::string_view name, std::int64_t least, std::int64_t most);

  std::string text(std::string_view name);
  std::int64_t integer(std::string_view name, std::int64_t least, std::int64_t most);
  double number(std::string_view name);
  /// What the file says, before any override.
  [[nodiscard]] double first_number(std::string_view name) const;
  bool flag(std::string_view name) { return integer(name, 0, 1) == 1; }
  Call call(std::string_view name);

  /// These read a part of that key's value.
  [[nodiscard]] double number_in(std::string_view name, std::string_view text) const;
  [[nodiscard]] std::vector<std::int64_t> integers_in(std::string_view name, std::string_view text,
                                                      std::int64_t least, std::int64_t most) const;

  [[nodiscard]] Origin origin(std::string_view name) const;
  [[noreturn]] void refuse(std::string_view name, const std::string& why) const;

  [[nodiscard]] const std::map<std::string_view, Given>& given() const { return given_; }

  /// Says that the keys which nothing reads are those that a host has no use for.
  void note_host() { hosted_ = true; }

  /// Of every key or value that has had no effect so far.
  [[nodiscard]] std::vector<std::string> notices() const;

 private:
  [[nodiscard]] bool is_title(std::string_view line, char sign) const;
  [[nodiscard]] bool has_classes() const;
  void assign_unknown(std::string_view name, const Origin& origin);

  const char* tool_;
  std::vector<ForeignKey> keys_;
  std::string source_;
  bool strict_;
  bool hosted_ = false;
  unsigned class_ = 0;
  unsigned classes_ = 1;
  std::map<std::string_view, Given> given_;
  std::map<std::string_view, std::string> in_file_;
  std::vector<std::string> unknown_;
  std::vector<std::string> notices_;
};

}  // namespace flitloom::detail
