// The checked values of a schema's keys, each with the place that it came from.
#pragma once

#include <flitloom/config/input_error.hpp>
#include <flitloom/config/key.hpp>
#include <flitloom/kernel/errors.hpp>
#include <map>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace flitloom {

/// Whatever sets a value throws InputError for an unknown key or a value that it does not allow.
/// Reading a key marks it as used, so that none is ignored in silence.
class Settings {
 public:
  /// `source` is blamed for a default that does not fit.
  Settings(Schema schema, std::string source);

  /// The key that a user's spelling stands for.
  [[nodiscard]] Key key(std::string_view typed, const Origin& origin) const;

  /// A file's value. A key can have only one.
  void set(const Key& key, const Value& value, const Origin& origin);

  /// "KEY=VALUE" from the command line, which replaces any earlier value. "KEY=" takes it back.
  void override_with(std::string_view assignment);

  /// A default that depends on other keys.
  void default_to(std::string_view name, Value value);

  /// From now on, what was given under `over` stands in for the key of the same name under `table`,
  /// and displaces the others of its group. An empty `table` stands for all, and an empty `over`
  /// ends the overlay.
  void overlay(const std::string& table, const std::string& over);

  /// False for a key without a default that was not given, or if another of its group was.
  [[nodiscard]] bool has(std::string_view name) const { return find(name) != nullptr; }
  [[nodiscard]] bool given(std::string_view name) const { return given_.contains(actual(name)); }

  /// Whether its value comes from the command line.
  [[nodiscard]] bool overridden(std::string_view name) const;

  /// The names directly under a table that were given, in order.
  [[nodiscard]] std::vector<std::string> members(const std::string& table) const;

  /// For a key that has a value. Integers convert to any type that holds the key's range, and a
  /// choice to an enumeration in the same order.
  template <class T>
  [[nodiscard]] T get(std::string_view name) const {
    const Value& value = require(name);
    if constexpr (std::is_enum_v<T>) {
      return static_cast<T>(choice_index(name));
    } else if constexpr (std::is_integral_v<T> && !std::is_same_v<T, bool>) {
      return static_cast<T>(std::get<std::int64_t>(value));
    } else if constexpr (std::is_same_v<T, std::vector<std::uint32_t>>) {
      return T(std::get<Integers>(value).begin(), std::get<Integers>(value).end());
    } else {
      return std::get<T>(value);
    }
  }

  /// As get(), but the key does not count as read.
  template <class T>
  [[nodiscard]] T peek(std::string_view name) const {
    const bool was_used = used_.contains(name);
    T value = get<T>(name);
    if (!was_used) {
      used_.erase(std::string(name));
    }
    return value;
  }

  /// Every key that was read, in the order of the schema.
  [[nodiscard]] std::vector<std::pair<std::string, Value>> resolved() const;

  /// The keys that the user gave and nothing has read.
  [[nodiscard]] std::vector<std::string> unused() const;

  /// Counts a key among the unused even if it was read.
  void disregard(std::string_view name) { disregarded_.emplace(name); }

  /// Keeps a key, or all under a table, from the unused: they are for a choice that was not made.
  void set_aside(const std::string& name) const { set_aside_.insert(name); }

  /// Tells the user of something in the input that has no effect, or another than it seems.
  void add_notice(const std::string& notice) const;
  [[nodiscard]] const std::vector<std::string>& notices() const { return notices_; }

  /// Throws an InputError that names the key and where it was set.
  [[noreturn]] void refuse(std::string_view name, const std::string& why) const;

  /// Runs a step of model building, and blames a key if it throws ModelError.
  template <class Build>
  auto blaming(std::string_view name, Build build) const {
    try {
      return build();
    } catch (const ModelError& error) {
      refuse(name, error.what());
    }
  }

  [[nodiscard]] const Schema& schema() const { return schema_; }
  [[nodiscard]] const std::string& source() const { return source_; }

 private:
  struct Given {
    Value value;
    Origin origin;
  };
  using GivenByName = std::map<std::string, Given, std::less<>>;

  void note_replacement(const GivenByName::value_type& old, const std::string& name,
                        const Value& value) const;
  /// The key that stands in for it, or else the same.
  [[nodiscard]] std::string actual(std::string_view name) const;
  [[nodiscard]] std::size_t index(std::string_view name) const;
  [[nodiscard]] GivenByName::const_iterator rival(const Key& key) const;
  [[nodiscard]] const Value* find(std::string_view name) const;
  [[nodiscard]] const Value& require(std::string_view name) const;
  [[nodiscard]] std::size_t choice_index(std::string_view name) const;

  Schema schema_;
  std::string source_;
  GivenByName given_;
  std::string overlaid_table_;  // Both end in a dot, or are empty.
  std::string overlay_;
  mutable std::set<std::string, std::less<>> used_ = {"format"};
  std::set<std::string, std::less<>> disregarded_;
  mutable std::set<std::string> set_aside_;
  mutable std::vector<std::string> notices_;
};

/// The keys that were read, as a configuration file.
std::string to_toml(const Settings& settings);

}  // namespace flitloom
