// Names: constants, variables, channels, locks and procedures.
#include <fmt/core.h>

#include <utility>

#include "transim/compiler.hpp"

namespace flitloom::detail::transim {
namespace {

constexpr Word max_words = Word{1} << 26U;
constexpr Word max_channels = Word{1} << 20U;
constexpr Word max_work = 20'000'000;
constexpr unsigned max_depth = 200;

}  // namespace

Compiler::Level::Level(Compiler& compiler, const Token& token)
    : compiler_(compiler), scope_(compiler.scope_), suffix_(compiler.suffix_) {
  if (++compiler.depth_ > max_depth) {
    compiler.refuse(token,
                    fmt::format("blocks, calls and brackets nest at most {} deep", max_depth));
  }
  compiler.spend(token, 1);
  compiler.program_.stack_words =
      std::max<std::size_t>(compiler.program_.stack_words, 3 * compiler.depth_ + 8);
}

Compiler::Level::~Level() {
  --compiler_.depth_;
  compiler_.scope_ = scope_;
  compiler_.suffix_.swap(suffix_);
}

void Compiler::spend(const Token& token, Word work) {
  if (work > max_work - work_) {
    refuse(token,
           "written out for every process and call, the program is past the limit of 20 million "
           "terms");
  }
  work_ += work;
}

void Compiler::bind(const std::string& name, Meaning meaning) {
  scope_ =
      bindings_.emplace_back(std::make_unique<Binding>(Binding{name, std::move(meaning), scope_}))
          .get();
}

Compiler::Meaning Compiler::temporary(Type type) {
  variables_.push_back({"a parameter or an index", 1});
  return {.kind = Meaning::Kind::variable,
          .type = type,
          .id = static_cast<std::uint32_t>(variables_.size() - 1),
          .read_only = true};
}

bool Compiler::declare(const Line& line) {
  Cursor cursor = read(line);
  if (cursor.accept("PROC")) {
    bind(cursor.name().text, {.kind = Meaning::Kind::procedure, .body = &line});
    return true;
  }
  Meaning meaning{cursor.accept("SHARED") ? Meaning::Kind::shared : Meaning::Kind::variable};
  while (cursor.accept("[")) {
    const Token& first = cursor.peek();
    if (meaning.sides.emplace_back(constant(cursor)) < 1) {
      refuse(first, "an array needs at least one element");
    }
    cursor.expect("]");
  }
  const bool plain = meaning.kind == Meaning::Kind::variable;
  const bool wire = cursor.at("WIRE");
  if (plain && meaning.sides.empty() && (cursor.accept("INTC") || cursor.accept("VAL"))) {
    declare_constants(cursor);
  } else {
    if (cursor.at("INT") || cursor.at("BOOL")) {
      meaning.type = cursor.take().text == "INT" ? Type::integer : Type::boolean;
    } else if (plain && (cursor.at("CHAN") || cursor.at("LOCK") || wire)) {
      meaning.kind = cursor.take().text == "LOCK" ? Meaning::Kind::lock : Meaning::Kind::channel;
      if (cursor.accept("OF") && !cursor.accept("INT")) {
        cursor.expect("ANY");
      }
    } else if (plain && meaning.sides.empty()) {
      return false;
    } else {
      cursor.refuse("expected a type");
    }
    do {
      declare_one(cursor.name(), meaning, wire);
    } while (cursor.accept(","));
  }
  cursor.accept(":");
  cursor.finish();
  if (!line.children.empty()) {
    refuse(line.children[0].tokens[0], "a declaration has nothing indented under it");
  }
  return true;
}

// An included file's constant is only a default. The user can set those of the outermost level.
void Compiler::declare_constants(Cursor& cursor) {
  cursor.accept("INT");
  do {
    const Token& name = cursor.name();
    if (!cursor.accept("IS") && !cursor.accept(":=")) {
      cursor.expect("=");
    }
    const Word value = constant(cursor);
    if (depth_ > 0) {
      bind(name.text, {.kind = Meaning::Kind::constant, .value = value});
    } else if (!source_->place(name.place).included || find(name.text) == nullptr) {
      bind(name.text, {.kind = Meaning::Kind::constant,
                       .value = options_.constant(name.text).value_or(value)});
    }
  } while (cursor.accept(","));
}

void Compiler::declare_one(const Token& name, Meaning meaning, bool wire) {
  const bool channel = meaning.kind == Meaning::Kind::channel;
  const Word room =
      channel ? max_channels - static_cast<Word>(program_.channels.size()) : max_words - words_;
  Word count = 1;
  for (const Word side : meaning.sides) {
    count = side > room / count ? room + 1 : count * side;
  }
  if (count > room) {
    refuse(name, "a program has at most 2^26 words and 2^20 channels");
  }
  spend(name, 1);
  words_ += channel ? 0 : count;
  if (channel) {
    meaning.id = static_cast<std::uint32_t>(program_.arrays.size());
    meaning.value = static_cast<Word>(program_.channels.size());
    program_.arrays.push_back(
        {name.text + suffix_, meaning.sides, static_cast<std::uint32_t>(meaning.value), wire});
    program_.channels.resize(static_cast<std::size_t>(meaning.value + count), {meaning.id});
    channel_users_.emplace_back();
  } else if (meaning.kind == Meaning::Kind::variable) {
    meaning.id = static_cast<std::uint32_t>(variables_.size());
    variables_.push_back({name.text, count});
  } else {
    std::size_t& total =
        meaning.kind == Meaning::Kind::lock ? program_.locks : program_.shared_words;
    meaning.value =
        static_cast<Word>(std::exchange(total, total + static_cast<std::size_t>(count)));
  }
  bind(name.text, std::move(meaning));
}

// The body is compiled in place, so a constant argument stays constant.
void Compiler::call(Cursor& cursor, const Binding& procedure) {
  Cursor formals = read(*procedure.meaning.body);
  formals.take();
  formals.take();
  formals.expect("(");
  cursor.expect("(");
  std::vector<std::pair<std::string, Meaning>> arguments;
  for (; !formals.accept(")");) {
    if (!arguments.empty()) {
      formals.expect(",");
      cursor.expect(",");
    }
    const bool by_value = formals.accept("VAL");
    std::size_t dimensions = 0;
    for (; !by_value && formals.accept("["); ++dimensions) {
      formals.expect("]");
    }
    const Token& word = formals.name();
    if (formals.accept("OF")) {
      formals.name();
    }
    const Type type = word.text == "BOOL" ? Type::boolean : Type::integer;
    const bool data = word.text == "BOOL" || word.text == "INT";
    const Token& first = cursor.peek();
    Meaning meaning{Meaning::Kind::constant, type};
    if (!by_value) {
      meaning = reference(cursor);
      const bool fits =
          data ? meaning.kind == Meaning::Kind::variable || meaning.kind == Meaning::Kind::shared
               : meaning.kind ==
                     (word.text == "LOCK" ? Meaning::Kind::lock : Meaning::Kind::channel);
      if (!fits || meaning.type != type || meaning.sides.size() != dimensions) {
        refuse(first, fmt::format("{} needs a {} with {} dimensions here", procedure.name,
                                  word.text, dimensions));
      }
      if (std::exchange(meaning.stacked, false)) {
        const Meaning offset = temporary(Type::integer);
        access(offset, true);
        meaning.offset_variable = offset.id;
      }
    } else if (const auto value = typed(cursor, type).constant) {
      code_.pop_back();
      meaning.value = *value;
    } else {
      access(meaning = temporary(type), true);
    }
    arguments.emplace_back(formals.name().text, std::move(meaning));
  }
  formals.finish();
  cursor.expect(")");
  scope_ = procedure.outer;
  for (auto& [name, meaning] : arguments) {
    bind(name, std::move(meaning));
  }
  block(procedure.meaning.body->children);
}

}  // namespace flitloom::detail::transim
