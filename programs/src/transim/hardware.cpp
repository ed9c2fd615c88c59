// NODE, LINK and MAP.
#include <fmt/core.h>

#include <algorithm>
#include <flitloom/config/detail/numbers.hpp>
#include <flitloom/kernel/detail/joined.hpp>
#include <map>

#include "transim/compiler.hpp"

namespace flitloom::detail::transim {
namespace {

using Parameters = std::map<std::string, double>;

double value_or(const Parameters& given, const char* name, double otherwise) {
  return given.contains(name) ? given.at(name) : otherwise;
}

Cost external_cost(const Parameters& given, const Cost& otherwise) {
  return {value_or(given, "ECD", otherwise.delay_us),
          value_or(given, "ECS", value_or(given, "LS", 8 * otherwise.mb_per_s) / 8)};
}

}  // namespace

void Compiler::hardware(const Line& line) {
  Cursor cursor = read(line);
  const Level level(*this, cursor.peek());
  if (declare(line)) {
    refuse(cursor.peek(), "declare this at the outermost level");
  }
  const Token& word = cursor.take();
  if (word.text != "NODE" && word.text != "LINK" && word.text != "MAP") {
    refuse(word, "expected NODE, LINK or MAP");
  }
  if (!line.children.empty()) {
    unroll(cursor, [&] {
      std::ranges::for_each(line.children, [&](const Line& child) { hardware(child); });
    });
    return;
  }
  if (word.text == "NODE") {
    node(cursor);
  } else if (word.text == "LINK") {
    link(cursor);
  } else {
    const std::string node = indexed_name(cursor, suffix_);
    cursor.expect(":");
    do {
      const Token& token = cursor.peek();
      mappings_.push_back({node, indexed_name(cursor, ""), &token});
    } while (cursor.accept(","));
  }
  cursor.finish();
}

std::string Compiler::indexed_name(Cursor& cursor, const std::string& otherwise) {
  const std::string name = cursor.name().text;
  std::string indices;
  while (cursor.accept("[")) {
    indices += fmt::format("[{}]", constant(cursor));
    cursor.expect("]");
  }
  return name + (indices.empty() && !nodes_.contains(name) ? otherwise : indices);
}

std::uint32_t Compiler::node_named(const Token& token, const std::string& name) const {
  const auto found = nodes_.find(name);
  if (found == nodes_.end()) {
    refuse(token, "there is no NODE " + name);
  }
  return found->second;
}

Parameters Compiler::parameters(Cursor& cursor, const std::vector<std::string>& names) {
  Parameters given;
  for (bool more = cursor.accept(":") && !cursor.at_end(); more; more = cursor.accept(",")) {
    const Token& name = cursor.name();
    if (std::ranges::count(names, name.text) == 0 || given.contains(name.text)) {
      refuse(name, fmt::format("expected one of {}, each at most once", joined(names, ", ")));
    }
    cursor.expect("=");
    const Token& token = cursor.peek();
    double& value = given[name.text];
    if (token.kind != Token::Kind::number || token.text.find('.') == std::string::npos) {
      value = static_cast<double>(constant(cursor));
    } else if (const auto real = to_number<double>(cursor.take().text)) {
      value = *real;
    } else {
      refuse(token, "expected a number");
    }
    const double least = name.text == "TSL"                               ? 1
                         : name.text.ends_with('S') || name.text == "SPD" ? 0.001
                                                                          : 0;
    const double most = name.text == "SPD" || name.text == "PORT" ? 1e6 : 1e12;
    if (value < least || value > most) {
      refuse(token, fmt::format("{} must be from {} to {:.0f}", name.text, least, most));
    }
  }
  return given;
}

void Compiler::node(Cursor& cursor) {
  constexpr std::size_t max_nodes = 65'536;
  const Token& token = cursor.peek();
  Processor made{indexed_name(cursor, suffix_)};
  if (!nodes_.emplace(made.name, nodes_.size()).second || nodes_.size() > max_nodes) {
    refuse(token,
           fmt::format("there are at most {} nodes, each with a name of its own", max_nodes));
  }
  const Parameters given =
      parameters(cursor, {"SPD", "LS", "ICS", "ECS", "ICD", "ECD", "TSL", "EF", "PORT"});
  made.mhz = value_or(given, "SPD", made.mhz);
  made.internal = {value_or(given, "ICD", made.internal.delay_us),
                   value_or(given, "ICS", made.internal.mb_per_s)};
  made.external = external_cost(given, made.external);
  made.slice_cycles = value_or(given, "TSL", made.slice_cycles);
  made.memory_factor = value_or(given, "EF", made.memory_factor);
  made.port = static_cast<std::uint32_t>(
      value_or(given, "PORT", static_cast<double>(program_.processors.size())));
  program_.processors.push_back(std::move(made));
}

void Compiler::link(Cursor& cursor) {
  const auto end = [&] {
    const Token& token = cursor.peek();
    return node_named(token, indexed_name(cursor, suffix_));
  };
  const std::uint32_t one = end();
  cursor.expect(",");
  const std::uint32_t other = end();
  const Cost cost =
      external_cost(parameters(cursor, {"LS", "ECS", "ECD"}),
                    program_.processors[one].external.worse(program_.processors[other].external));
  program_.links[{one, other}] = program_.links[{other, one}] = cost;
}

}  // namespace flitloom::detail::transim
