// Expressions, which are folded where they are constant, and references to variables.
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <flitloom/config/detail/numbers.hpp>
#include <numeric>
#include <utility>

#include "transim/compiler.hpp"

namespace flitloom::detail::transim {
namespace {

struct Infix {
  std::string_view text;
  Op op;
  unsigned rank;
};

constexpr unsigned comparison_rank = 2;
constexpr unsigned prefix_rank = 7;
constexpr std::array infixes = {
    Infix{"OR", Op::bit_or, 0},      Infix{"AND", Op::bit_and, 1}, Infix{"=", Op::equal, 2},
    Infix{"<>", Op::unequal, 2},     Infix{"<", Op::less, 2},      Infix{"<=", Op::at_most, 2},
    Infix{">", Op::greater, 2},      Infix{">=", Op::at_least, 2}, Infix{"\\/", Op::bit_or, 3},
    Infix{"><", Op::bit_xor, 3},     Infix{"/\\", Op::bit_and, 3}, Infix{"<<", Op::shift_left, 4},
    Infix{">>", Op::shift_right, 4}, Infix{"+", Op::add, 5},       Infix{"-", Op::subtract, 5},
    Infix{"*", Op::multiply, 6},     Infix{"/", Op::divide, 6},    Infix{"REM", Op::remainder, 6},
    Infix{"\\", Op::remainder, 6},
};

}  // namespace

std::size_t Compiler::emit(Op op, Word a, Word b) {
  code_.push_back({op, place_, a, b});
  return code_.size() - 1;
}

Compiler::Operand Compiler::pushed(Word value, Type type) {
  emit(Op::push, value);
  return {type, value};
}

void Compiler::require(const Token& token, const Operand& operand, Type type) const {
  if (operand.type != type) {
    refuse(token, type == Type::integer ? "expected an INT here, not a BOOL"
                                        : "expected a BOOL here, not an INT");
  }
}

// What cannot be calculated is left to the run, which may never get there.
Compiler::Operand Compiler::combine(Op op, const Operand& left, const Operand& right, Type type) {
  if (const auto value = left.constant && right.constant
                             ? calculate(op, *left.constant, *right.constant)
                             : std::nullopt) {
    code_.resize(code_.size() - 2);
    return pushed(*value, type);
  }
  emit(op);
  return {type};
}

Compiler::Operand Compiler::expression(Cursor& cursor, unsigned least_rank) {
  const Token& first = cursor.peek();
  const Level level(*this, first);
  const std::size_t start = code_.size();
  Operand left = primary(cursor);
  while (true) {
    const auto* infix =
        std::ranges::find_if(infixes, [&](const Infix& one) { return cursor.at(one.text); });
    if (infix == infixes.end() || infix->rank < least_rank) {
      return left;
    }
    cursor.take();
    const bool logical = infix->rank < comparison_rank;
    const Type operands = logical                                              ? Type::boolean
                          : infix->op == Op::equal || infix->op == Op::unequal ? left.type
                                                                               : Type::integer;
    require(first, left, operands);
    const Word decisive = infix->op == Op::bit_or ? 1 : 0;
    const std::size_t jump = logical && !left.constant ? emit(Op::jump_keeping, 0, decisive) : 0;
    const Token& second = cursor.peek();
    const Operand right = expression(cursor, infix->rank + 1);
    require(second, right, operands);
    if (logical && !left.constant) {
      land(jump);
    } else if (logical && left.constant == decisive) {
      code_.resize(start + 1);
    } else {
      left = combine(infix->op, left, right,
                     infix->rank <= comparison_rank ? Type::boolean : Type::integer);
    }
  }
}

Compiler::Operand Compiler::typed(Cursor& cursor, Type type) {
  const Token& first = cursor.peek();
  const Operand operand = expression(cursor);
  require(first, operand, type);
  return operand;
}

Word Compiler::constant(Cursor& cursor) {
  const Token& first = cursor.peek();
  const Operand operand = typed(cursor, Type::integer);
  if (!operand.constant) {
    refuse(first, "this must be a constant, without a division by zero or an overflow");
  }
  code_.pop_back();
  return *operand.constant;
}

Compiler::Operand Compiler::primary(Cursor& cursor) {
  const Token& token = cursor.peek();
  if (token.kind == Token::Kind::number) {
    const auto value = to_number<Word>(cursor.take().text);
    if (!value) {
      refuse(token, "expected a whole number below 2^63");
    }
    return pushed(*value, Type::integer);
  }
  if (cursor.at("TRUE") || cursor.at("FALSE")) {
    return pushed(cursor.take().text == "TRUE" ? 1 : 0, Type::boolean);
  }
  if (cursor.at("-") || cursor.at("~") || cursor.at("NOT")) {
    const Type type = cursor.take().text == "NOT" ? Type::boolean : Type::integer;
    const Operand left = pushed(type == Type::boolean ? 1 : token.text == "~" ? -1 : 0, type);
    const Token& next = cursor.peek();
    const Operand right = expression(cursor, type == Type::boolean ? comparison_rank : prefix_rank);
    require(next, right, type);
    return combine(Op::subtract, left, right, type);
  }
  if (cursor.accept("(")) {
    const Operand inner = expression(cursor);
    cursor.expect(")");
    return inner;
  }
  if (cursor.at("RAND") || cursor.at("CLOCK")) {
    const bool random = cursor.take().text == "RAND";
    cursor.expect("(");
    if (random) {
      typed(cursor, Type::integer);
      cursor.expect(",");
      typed(cursor, Type::integer);
    }
    cursor.expect(")");
    emit(random ? Op::random : Op::clock);
    return {Type::integer};
  }
  if (token.kind != Token::Kind::name) {
    refuse(token, "expected a value");
  }
  const Meaning meaning = reference(cursor);
  if (meaning.kind == Meaning::Kind::constant) {
    return pushed(meaning.value, meaning.type);
  }
  if (meaning.kind > Meaning::Kind::shared || !meaning.sides.empty()) {
    refuse(token, meaning.sides.empty() ? "this has no value" : "this array needs another index");
  }
  access(meaning, false);
  return {meaning.type};
}

Compiler::Scope Compiler::find(const std::string& name) const {
  Scope scope = scope_;
  while (scope != nullptr && scope->name != name) {
    scope = scope->outer;
  }
  return scope;
}

Compiler::Meaning Compiler::reference(Cursor& cursor) {
  const Token& name = cursor.name();
  const Scope found = find(name.text);
  if (found == nullptr) {
    refuse(name, fmt::format("'{}' is not declared", name.text));
  }
  Meaning meaning = found->meaning;
  if (meaning.offset_variable != none) {
    access({.kind = Meaning::Kind::variable, .id = std::exchange(meaning.offset_variable, none)},
           false);
    meaning.stacked = true;
  }
  while (cursor.at("[")) {
    if (meaning.sides.empty()) {
      cursor.refuse("this is one index too many");
    }
    cursor.take();
    const Word side = meaning.sides.front();
    meaning.sides.erase(meaning.sides.begin());
    const Word stride =
        std::accumulate(meaning.sides.begin(), meaning.sides.end(), Word{1}, std::multiplies<>());
    if (const Word index = typed(cursor, Type::integer).constant.value_or(-1);
        index >= 0 && index < side) {
      code_.pop_back();
      meaning.value += index * stride;
    } else {
      emit(Op::index, side, stride);
      if (std::exchange(meaning.stacked, true)) {
        emit(Op::add);
      }
    }
    cursor.expect("]");
  }
  return meaning;
}

/// A channel or a lock. Its offset is left on the stack.
Compiler::Meaning Compiler::element(Cursor& cursor, Meaning::Kind kind) {
  const Token& name = cursor.peek();
  Meaning meaning = reference(cursor);
  if (meaning.kind != kind || !meaning.sides.empty()) {
    refuse(name, meaning.kind == kind          ? "this array needs another index"
                 : kind == Meaning::Kind::lock ? "this is no LOCK"
                                               : "this is no channel");
  }
  if (!meaning.stacked) {
    emit(Op::push);
  }
  return meaning;
}

Compiler::Meaning Compiler::target(Cursor& cursor) {
  const Token& name = cursor.peek();
  Meaning meaning = reference(cursor);
  const bool variable =
      meaning.kind == Meaning::Kind::variable || meaning.kind == Meaning::Kind::shared;
  if (!variable || meaning.read_only || !meaning.sides.empty()) {
    refuse(name,
           meaning.sides.empty() ? "this cannot be assigned to" : "this array needs another index");
  }
  if (meaning.kind == Meaning::Kind::shared && !std::exchange(meaning.stacked, true)) {
    emit(Op::push);
  }
  return meaning;
}

void Compiler::access(const Meaning& meaning, bool writes) {
  if (meaning.kind == Meaning::Kind::shared) {
    if (!meaning.stacked) {
      emit(Op::push);
    }
    emit(writes ? Op::store_shared : Op::load_shared, meaning.value);
    return;
  }
  variables_[meaning.id].users.insert(unit_);
  emit(meaning.stacked ? (writes ? Op::store_at : Op::load_at) : (writes ? Op::store : Op::load),
       meaning.value, meaning.id);
}

}  // namespace flitloom::detail::transim
