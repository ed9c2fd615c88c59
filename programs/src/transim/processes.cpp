// The outermost level, and PAR in all its forms. Every process exists from the start.
#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "transim/compiler.hpp"

namespace flitloom::detail::transim {
namespace {

constexpr std::size_t max_processes = 65'536;

/// What follows its bar. A PAR without one is called after its first named branch.
std::string name_of(const Line& line, bool parallel) {
  const std::vector<Token>& tokens = line.tokens;
  if (tokens.size() > 3 && tokens[tokens.size() - 3].text == "|" &&
      (tokens[0].text == "SEQ" || tokens[0].text == "PAR" || tokens[0].text == "PRI")) {
    return tokens[tokens.size() - 2].text;
  }
  for (std::size_t index = 0; parallel && index < line.children.size(); ++index) {
    if (std::string name = name_of(line.children[index], false); !name.empty()) {
      return name;
    }
  }
  return {};
}

}  // namespace

Compiler::Compiler(const std::string& path, const CompileOptions& options)
    : source_(std::make_shared<Source>(path)),
      options_(options),
      program_{.source = source_, .networked = options.networked} {
  for (const Line& line : source_->lines()) {
    const Cursor cursor = read(line);
    if (cursor.at("NODE") || cursor.at("LINK") || cursor.at("MAP")) {
      hardware(line);
    } else if (std::vector<std::uint32_t> family; cursor.at("PLACED")) {
      parallel(line, family);
    } else if (!declare(line)) {
      process(line, true, false);
    }
  }
  if (program_.processes.empty()) {
    throw InputError({path}, "the program has no process");
  }
  map_units();
}

bool Compiler::is_parallel(const Line& line) {
  const std::string& first = line.tokens[0].text;
  return first == "PAR" || first == "PLACED" || (first == "PRI" && line.tokens[1].text == "PAR");
}

/// Reads a replicator with constant bounds, if there is one, and a name.
void Compiler::unroll(Cursor& cursor, const std::function<void()>& body) {
  const Token& index = cursor.peek();
  Word first = 0;
  Word count = 1;
  if (index.kind == Token::Kind::name) {
    cursor.take();
    cursor.expect("=");
    first = constant(cursor);
    cursor.expect("FOR");
    count = constant(cursor);
    if (count < 0 || count > static_cast<Word>(max_processes) ||
        !calculate(Op::add, first, count)) {
      refuse(index, fmt::format("this replicator's count must be from 0 to {}, not {}",
                                max_processes, count));
    }
  }
  if (cursor.accept("|")) {
    cursor.name();
  }
  cursor.finish();
  for (Word value = first; value < first + count; ++value) {
    const Level level(*this, index);
    if (index.kind == Token::Kind::name) {
      bind(index.text, {.kind = Meaning::Kind::constant, .value = value});
      suffix_ += fmt::format("[{}]", value);
    }
    body();
  }
}

void Compiler::parallel(const Line& line, std::vector<std::uint32_t>& family) {
  Cursor cursor = read(line);
  const bool placed = cursor.accept("PLACED");
  bool first_is_high = !placed && cursor.accept("PRI");
  cursor.expect("PAR");
  unroll(cursor, [&] {
    for (const Line& child : line.children) {
      if (placed && read(child).at("PLACED")) {
        parallel(child, family);
      } else if (!declare(child)) {
        const bool inherited = !placed && program_.processes[process_].high;
        family.push_back(process(child, placed, std::exchange(first_is_high, false) || inherited));
      }
    }
  });
}

std::uint32_t Compiler::process(const Line& line, bool placed, bool high) {
  const Token& first = line.tokens[0];
  if (program_.processes.size() == max_processes) {
    refuse(first, fmt::format("a program has at most {} processes", max_processes));
  }
  const auto named = [&](bool after_branch) {
    const std::string name = name_of(line, after_branch);
    return (name.empty() ? fmt::format("line.{}", source_->place(first.place).origin.line) : name) +
           suffix_;
  };
  const auto id = static_cast<std::uint32_t>(program_.processes.size());
  const std::uint32_t outer_unit =
      std::exchange(unit_, placed ? static_cast<std::uint32_t>(units_.size()) : unit_);
  if (placed) {
    units_.push_back({named(is_parallel(line)), source_->place(first.place).included});
  }
  const std::uint32_t parent = std::exchange(process_, id);
  program_.processes.push_back({named(false), unit_, parent, high});
  std::vector<Instruction> outer_code = std::exchange(code_, {});

  // On another processor, its start is like an acquire and its end like a release.
  const bool synchronises = placed && parent != none && program_.shared_words > 0;
  if (synchronises) {
    emit(Op::forget_shared);
  }
  statement(line);
  if (synchronises) {
    emit(Op::write_back);
  }
  emit(Op::end, endless_ ? 1 : 0);
  program_.barrier_members +=
      std::ranges::count(code_, Op::barrier, &Instruction::op) > 0 ? 1U : 0U;
  program_.processes[id].code = std::exchange(code_, std::move(outer_code));
  process_ = parent;
  unit_ = outer_unit;
  return id;
}

}  // namespace flitloom::detail::transim
