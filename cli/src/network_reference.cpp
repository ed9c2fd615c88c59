#include "network_reference.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <flitloom/hw/port/detail/abilities.hpp>
#include <flitloom/kernel/detail/joined.hpp>

#include "key_reference.hpp"

namespace flitloom::cli {
namespace {

struct NetworkColumn {
  const char* name;
  const char* page;  ///< Of the manual.
};

/// In the order of NetworkKind.
constexpr std::array network_columns = {
    NetworkColumn{"tiles", "tiles.md"},
    NetworkColumn{"virtual-channel modules", "virtual-channel-router.md"},
    NetworkColumn{"cut-through routers", "cut-through-router.md"},
    NetworkColumn{"your own routers", "own-routers.md"},
    NetworkColumn{"Flitloom's RTL", "rtl.md"},
    NetworkColumn{"your own RTL", "own-rtl.md"},
    NetworkColumn{"deflection routers", "deflection.md"},
    NetworkColumn{"generated RTL", "generate.md"},
};
static_assert(network_columns.size() == detail::network_kinds);

/// Empty if no kind has that answer.
std::string line_of_kinds(const detail::Ability& ability, detail::Support answer,
                          const char* label) {
  Names kinds;
  for (std::size_t kind = 0; kind < network_columns.size(); ++kind) {
    if (ability.by_kind[kind] == answer) {
      kinds.emplace_back(network_columns[kind].name);
    }
  }
  return kinds.empty() ? "" : indented_paragraph(label + detail::joined(kinds, ", "));
}

/// Each of the keys between the commas as code.
std::string keys_as_code(std::string keys) {
  for (std::size_t at = keys.find(", "); at != std::string::npos; at = keys.find(", ", at + 2)) {
    keys.replace(at, 2, "`, `");
  }
  return "`" + keys + "`";
}

std::vector<detail::Ability> abilities_by_kind() {
  std::vector<detail::Ability> rows;
  std::ranges::copy_if(detail::abilities(), std::back_inserter(rows),
                       &detail::Ability::depends_on_kind);
  return rows;
}

std::string conflicts_as_text() {
  std::string text = "\nOn no kind of network do these go together:\n";
  for (const detail::Conflict& conflict : detail::conflicts()) {
    const auto described = [](detail::Feature feature) {
      return fmt::format("{} ({})", detail::ability(feature).name, detail::ability(feature).keys);
    };
    text += indented_paragraph(described(conflict.feature), 2);
    for (const detail::Feature other : conflict.rules_out) {
      text += indented_paragraph("Not with " + described(other));
    }
  }
  return text;
}

std::string conflicts_as_markdown() {
  std::string text = "\n| this feature | rules out |\n| --- | --- |\n";
  for (const detail::Conflict& conflict : detail::conflicts()) {
    const auto described = [](detail::Feature feature) {
      return fmt::format("{} ({})", detail::ability(feature).name,
                         keys_as_code(detail::ability(feature).keys));
    };
    Names others;
    std::ranges::transform(conflict.rules_out, std::back_inserter(others), described);
    text += fmt::format("| {} | {} |\n", described(conflict.feature), detail::joined(others, "; "));
  }
  return text;
}

}  // namespace

std::string network_reference_text() {
  std::string text;
  for (const detail::Ability& ability : abilities_by_kind()) {
    text += indented_paragraph(ability.name, 2);
    text += indented_paragraph(std::string("Keys: ") + ability.keys);
    text += line_of_kinds(ability, detail::Support::yes, "Yes: ");
    text += line_of_kinds(ability, detail::Support::no, "No: ");
  }
  return text + conflicts_as_text();
}

std::string network_reference_markdown() {
  std::string text = "| feature |";
  std::string rule = "| --- | --- |";
  for (const auto& [name, page] : network_columns) {
    text += fmt::format(" [{}]({}) |", name, page);
    rule += " --- |";
  }
  text += " keys |\n" + rule + "\n";
  for (const detail::Ability& ability : abilities_by_kind()) {
    text += fmt::format("| {} |", ability.name);
    for (const detail::Support answer : ability.by_kind) {
      text += answer == detail::Support::yes  ? " yes |"
              : answer == detail::Support::no ? " no |"
                                              : " - |";
    }
    text += fmt::format(" {} |\n", keys_as_code(ability.keys));
  }
  return text + conflicts_as_markdown();
}

}  // namespace flitloom::cli
