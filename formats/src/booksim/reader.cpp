#include <fmt/core.h>

#include <algorithm>
#include <flitloom/config/names.hpp>
#include <flitloom/config/values.hpp>
#include <flitloom/formats/booksim.hpp>

#include "booksim/keys.hpp"
#include "booksim/syntax.hpp"
#include "booksim/translation.hpp"

namespace flitloom {
namespace {

void refuse_what_is_not_modelled(detail::Assignments& from) {
  for (const auto& [name, given] : from.given()) {
    if (given.key.status == detail::ForeignKey::Status::only_default && !from.is_default(name)) {
      from.refuse(name, fmt::format("{} would change the result and is not modelled; only {} is",
                                    in_quotes(given.text), given.key.fallback));
    }
  }
}

}  // namespace

bool looks_like_booksim(std::string_view text) {
  if (detail::has_config_section(text)) {
    return true;
  }
  // A table or a dotted key of TOML's outweighs a stray mark of BookSim's.
  bool marked = false;
  for (std::string_view rest = text; !rest.empty();
       rest.remove_prefix(std::min(rest.find('\n'), rest.size() - 1) + 1)) {
    const std::string_view line = detail::trimmed(rest.substr(0, rest.find('\n')));
    const std::string_view code = line.substr(0, std::min(line.find('#'), line.find("//")));
    const std::size_t equals = code.find('=');
    if (code.starts_with('[') ||
        (!marked && equals != std::string_view::npos && code.find('.') < equals)) {
      return false;
    }
    // In TOML a semicolon can stand only in a comment or a string.
    marked = marked || line.starts_with("//") || detail::trimmed(code).ends_with(';') ||
             code.find(';') < code.find_first_of("\"'");
  }
  return marked;
}

std::vector<std::string> read_booksim(std::string_view text, std::span<const std::string> overrides,
                                      Settings& settings) {
  return read_booksim(text, overrides, settings, UnknownKeys::notice);
}

std::vector<std::string> read_booksim(std::string_view text, std::span<const std::string> overrides,
                                      Settings& settings, UnknownKeys unknown) {
  return detail::read_booksim(text, overrides, settings, unknown, detail::TrafficFrom::run);
}

std::vector<std::string> detail::read_booksim(std::string_view text,
                                              std::span<const std::string> overrides,
                                              Settings& settings, UnknownKeys unknown,
                                              TrafficFrom from) {
  detail::Translation work{
      {"BookSim", detail::booksim_keys(), settings.source(), unknown == UnknownKeys::refuse},
      settings};
  detail::parse_booksim(text, settings.source(), work.from);
  work.take_overrides(overrides);
  refuse_what_is_not_modelled(work.from);
  const std::string topology = detail::translate_network(work);
  detail::translate_router(work);
  if (from == TrafficFrom::run) {
    translate_traffic(work, topology);
  } else {
    translate_host(work, from);
  }
  translate_seed(work);
  return work.finish();
}

}  // namespace flitloom
