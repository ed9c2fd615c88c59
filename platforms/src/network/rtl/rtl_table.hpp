// The keys of a [verilog.NAME] or an [axi.NAME] table that say which RTL it stands for.
#pragma once

#include <fmt/core.h>

#include <algorithm>
#include <flitloom/config/settings.hpp>
#include <flitloom/rtl/axi/detail/design.hpp>

namespace flitloom::detail {

class RtlTable {
 public:
  RtlTable(const Settings& settings, std::string table)
      : settings_(settings), table_(std::move(table)) {}

  [[nodiscard]] std::string key(const char* name) const { return table_ + "." + name; }
  [[nodiscard]] bool given(const char* name) const { return settings_.given(key(name)); }

  template <class T>
  [[nodiscard]] T get(const char* name) const {
    return settings_.get<T>(key(name));
  }

  [[nodiscard]] Texts texts(const char* name) const {
    constexpr std::size_t longest_text = 4096;
    Texts found = given(name) ? get<Names>(name) : Texts();
    for (const std::string& text : found) {
      if (text.empty() || text.size() > longest_text || text.find('\0') != std::string::npos) {
        settings_.refuse(key(name), "each entry must have from 1 to 4,096 printable characters");
      }
    }
    return found;
  }

  [[nodiscard]] Texts required(const char* name, const char* what) const {
    Texts found = texts(name);
    if (found.empty()) {
      settings_.refuse(key(name), fmt::format("this key is missing; give {}", what));
    }
    return found;
  }

  [[nodiscard]] RtlSources sources() const {
    const Texts top = required("top", "the name of the top module");
    if (top.size() > 1 || std::ranges::any_of(top[0], [](unsigned char letter) {
          return std::isalnum(letter) == 0 && letter != '_' && letter != '$';
        })) {
      settings_.refuse(key("top"), "give one module's name");
    }
    if (!given("files") && !given("file_lists") && !given("library_folders") &&
        !given("arguments")) {
      settings_.refuse(key("files"), "this key is missing; give the sources, or file_lists");
    }
    return {given("folder") ? std::filesystem::path(get<std::string>("folder"))
                            : std::filesystem::absolute(settings_.source()).parent_path(),
            top[0],
            texts("files"),
            texts("file_lists"),
            texts("include_folders"),
            texts("library_folders"),
            texts("defines"),
            texts("parameters"),
            texts("arguments"),
            texts("declarations"),
            texts("interfaces"),
            plusargs()};
  }

  [[nodiscard]] Texts plusargs() const {
    Texts found = texts("plusargs");
    for (const std::string& text : found) {
      if (!text.starts_with('+')) {
        settings_.refuse(key("plusargs"), fmt::format("write '{0}' as '+{0}'", text));
      }
      if (text.starts_with("+verilator+")) {
        settings_.refuse(
            key("plusargs"),
            "Flitloom sets Verilator's own options; see run.seed and random_registers");
      }
    }
    return found;
  }

  [[nodiscard]] axi::Description axi_description() const {
    return {sources(),
            required("clock", "the clock pin"),
            texts("reset"),
            texts("ties"),
            required("ports", R"(the prefixes of the ports, such as ["s_axi_", "m_axi_"])"),
            texts("unused")};
  }

 protected:
  const Settings& settings_;
  std::string table_;
};

}  // namespace flitloom::detail
