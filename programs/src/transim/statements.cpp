// What one process does in sequence.
#include <algorithm>
#include <map>
#include <utility>

#include "transim/compiler.hpp"

namespace flitloom::detail::transim {
namespace {

constexpr Word default_bytes = 4;

bool has(const Line& line, std::string_view symbol) {
  return std::ranges::any_of(line.tokens, [&](const Token& token) {
    return token.kind == Token::Kind::symbol && token.text == symbol;
  });
}

}  // namespace

void Compiler::block(std::span<const Line> lines) {
  const Scope outer = scope_;
  for (const Line& line : lines) {
    if (!declare(line)) {
      statement(line);
    }
  }
  scope_ = outer;
}

void Compiler::statement(const Line& line) {
  Cursor cursor = read(line);
  const Level level(*this, cursor.peek());
  const std::uint32_t place = place_ = cursor.peek().place;
  std::vector<std::size_t> exits;
  if (is_parallel(line)) {
    std::vector<std::uint32_t> family;
    const bool synchronises = cursor.at("PLACED") && program_.shared_words > 0;
    parallel(line, family);
    place_ = place;
    if (synchronises) {
      emit(Op::write_back);
    }
    emit(Op::fork, static_cast<Word>(program_.families.size()));
    if (synchronises) {
      emit(Op::forget_shared);
    }
    program_.families.push_back(std::move(family));
  } else if (cursor.accept("SEQ")) {
    repeat(cursor, [&] { block(line.children); });
  } else if (cursor.accept("WHILE")) {
    loop(cursor, line);
  } else if (cursor.at("IF")) {
    choices(line, exits);
    place_ = place;
    emit(Op::no_choice);
  } else if (cursor.at("ALT") || cursor.at("PRI")) {
    guards(line, exits);
    place_ = place;
    emit(Op::input, 1, endless_ ? 1 : 0);
  } else {
    if (const Scope found = find(cursor.peek().text);
        found != nullptr && found->meaning.body != nullptr) {
      cursor.take();
      call(cursor, *found);
    } else if (!built_in(cursor)) {
      has(line, "!") || has(line, "?") ? transfer(cursor) : assign(cursor);
    }
    cursor.finish();
    if (!line.children.empty()) {
      refuse(line.children[0].tokens[0], "the line above has no block to indent");
    }
  }
  std::ranges::for_each(exits, [&](std::size_t exit) { land(exit); });
}

void Compiler::assign(Cursor& cursor) {
  const Meaning variable = target(cursor);
  cursor.expect(":=");
  typed(cursor, variable.type);
  access(variable, true);
}

bool Compiler::built_in(Cursor& cursor) {
  static const std::map<std::string, Op> procedures = {
      {"SERV", Op::serve},     {"WAIT", Op::wait},       {"NOTE", Op::note},
      {"ASSERT", Op::check},   {"ACQUIRE", Op::acquire}, {"RELEASE", Op::release},
      {"BARRIER", Op::barrier}};
  const auto found = procedures.find(cursor.peek().text);
  if (found == procedures.end()) {
    return cursor.accept("SKIP");
  }
  const Op op = found->second;
  cursor.take();
  cursor.expect("(");
  if (op == Op::release || op == Op::barrier) {
    emit(Op::write_back);
  }
  Word own = 0;
  if (op == Op::note) {
    own = static_cast<Word>(program_.notes.size());
    program_.notes.push_back(cursor.at(")") ? "" : cursor.take().text);
  } else if (op == Op::acquire || op == Op::release) {
    own = element(cursor, Meaning::Kind::lock).value;
  } else if (op != Op::barrier) {
    typed(cursor, op == Op::check ? Type::boolean : Type::integer);
  }
  if (op == Op::serve) {
    cursor.accept(",") ? typed(cursor, Type::integer) : pushed(0, Type::integer);
  }
  cursor.expect(")");
  emit(op, own);
  if (op == Op::acquire || op == Op::barrier) {
    emit(Op::forget_shared);
  }
  return true;
}

Compiler::Meaning Compiler::channel_end(Cursor& cursor, bool sends) {
  Meaning meaning = element(cursor, Meaning::Kind::channel);
  Channel& channel = program_.channels[static_cast<std::size_t>(meaning.value)];
  const std::uint32_t before = std::exchange(sends ? channel.sender : channel.receiver, unit_);
  ChannelUsers& users = channel_users_[meaning.id];
  users.units.insert(unit_);
  users.entangled = users.entangled || meaning.stacked || (before != none && before != unit_);
  cursor.expect(sends ? "!" : "?");
  return meaning;
}

void Compiler::receive_into(Cursor& cursor) {
  const Token& first = cursor.peek();
  const Meaning variable = target(cursor);
  require(first, {variable.type}, Type::integer);
  emit(Op::received);
  access(variable, true);
}

void Compiler::transfer(Cursor& cursor) {
  const auto length = [&] {
    cursor.accept("|") ? typed(cursor, Type::integer) : pushed(default_bytes, Type::integer);
  };
  Cursor ahead = cursor;
  while (!ahead.at("!") && !ahead.at("?")) {
    ahead.take();
  }
  const bool sends = ahead.at("!");
  if (cursor.accept("OUTSTRM")) {
    cursor.expect("!");
    do {
      expression(cursor);
      emit(Op::print);
    } while (cursor.accept(","));
    emit(Op::end_line);
  } else if (cursor.accept("DEVICE")) {
    cursor.expect(sends ? "!" : "?");
    const Meaning variable = sends ? temporary(Type::integer) : target(cursor);
    sends ? typed(cursor, Type::integer) : pushed(0, variable.type);
    access(variable, true);
    length();
    emit(Op::device);
  } else if (const Word channel = channel_end(cursor, sends).value; sends) {
    typed(cursor, Type::integer);
    length();
    emit(Op::send, channel);
  } else {
    emit(Op::enable, channel, here() + 2);
    emit(Op::input, 0, endless_ ? 1 : 0);
    receive_into(cursor);
  }
}

/// Reads what follows SEQ or IF: a replicator, which counts as the program runs, and a name.
void Compiler::repeat(Cursor& cursor, const std::function<void()>& body) {
  const auto finish = [&] {
    if (cursor.accept("|")) {
      cursor.name();
    }
    cursor.finish();
  };
  if (cursor.peek().kind != Token::Kind::name) {
    finish();
    body();
    return;
  }
  const std::string name = cursor.name().text;
  const std::uint32_t place = place_;
  const Meaning index = temporary(Type::integer);
  const Meaning end = temporary(Type::integer);
  cursor.expect("=");
  typed(cursor, Type::integer);
  access(index, true);
  cursor.expect("FOR");
  typed(cursor, Type::integer);
  finish();
  access(index, false);
  emit(Op::add);
  access(end, true);

  const Word top = here();
  access(index, false);
  access(end, false);
  emit(Op::less);
  const std::size_t exit = emit(Op::jump_unless);
  bind(name, index);
  body();
  place_ = place;
  access(index, false);
  emit(Op::push, 1);
  emit(Op::add);
  access(index, true);
  emit(Op::loop, top);
  land(exit);
}

void Compiler::loop(Cursor& cursor, const Line& line) {
  const Word top = here();
  const std::uint32_t place = place_;
  const bool endless = typed(cursor, Type::boolean).constant == 1;
  cursor.finish();
  const std::size_t exit = emit(Op::jump_unless);
  const bool outer = std::exchange(endless_, endless_ || endless);
  block(line.children);
  endless_ = outer;
  place_ = place;
  emit(Op::loop, top);
  land(exit);
}

/// True if one of them always holds. A branch that cannot be taken is not compiled.
bool Compiler::choices(const Line& line, std::vector<std::size_t>& exits) {
  Cursor cursor = read(line);
  const Level level(*this, cursor.peek());
  place_ = cursor.peek().place;
  bool certain = false;
  if (cursor.accept("IF")) {
    const bool replicated = !cursor.at_end();
    repeat(cursor, [&] {
      certain = std::ranges::any_of(line.children,
                                    [&](const Line& child) { return choices(child, exits); });
    });
    return certain && !replicated;
  }
  const auto known = typed(cursor, Type::boolean).constant;
  cursor.finish();
  const std::size_t next = emit(Op::jump_unless);
  if (known != 0) {
    block(line.children);
  }
  exits.push_back(emit(Op::jump));
  land(next);
  return known == 1;
}

void Compiler::guards(const Line& line, std::vector<std::size_t>& exits) {
  Cursor cursor = read(line);
  const Level level(*this, cursor.peek());
  if (!cursor.accept("PRI") && !cursor.at("ALT")) {
    guard(line, exits);
    return;
  }
  cursor.expect("ALT");
  unroll(cursor, [&] {
    for (const Line& child : line.children) {
      guards(child, exits);
    }
  });
}

// The code enables the guard and jumps over its branch, to which the scheduler may come back.
void Compiler::guard(const Line& line, std::vector<std::size_t>& exits) {
  Cursor cursor = read(line);
  place_ = cursor.peek().place;
  std::vector<std::size_t> onwards;
  if (has(line, "&")) {
    if (typed(cursor, Type::boolean).constant == 0) {
      code_.pop_back();
      return;
    }
    cursor.expect("&");
    onwards.push_back(emit(Op::jump_unless));
  }
  const bool skips = cursor.accept("SKIP");
  if (skips) {
    emit(Op::push);
  }
  const Word channel = skips ? none : channel_end(cursor, false).value;
  emit(Op::enable, channel, here() + 2);
  onwards.push_back(emit(Op::jump));
  if (!skips) {
    receive_into(cursor);
  }
  cursor.finish();
  block(line.children);
  exits.push_back(emit(Op::jump));
  std::ranges::for_each(onwards, [&](std::size_t jump) { land(jump); });
}

}  // namespace flitloom::detail::transim
