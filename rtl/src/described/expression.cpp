#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <flitloom/rtl/detail/expression.hpp>

namespace flitloom::detail {
namespace {

constexpr std::array fact_names = {"x",       "y",         "z",     "id",     "size_x", "size_y",
                                   "size_z",  "source",    "dest",  "dest_x", "dest_y", "dest_z",
                                   "dest_id", "dest_port", "flits", "index",  "head",   "tail",
                                   "vc",      "kind",      "cycle"};
static_assert(fact_names.size() == static_cast<std::size_t>(Fact::count));

using Whole = std::int64_t;
using Unsigned = std::uint64_t;

struct Operator {
  std::string_view text;
  int precedence;
  Whole (*apply)(Whole, Whole);
};

/// Those of two letters come first.
constexpr std::array<Operator, 18> operators = {{
    {"||", 1, [](Whole a, Whole b) { return Whole{a != 0 || b != 0}; }},
    {"&&", 2, [](Whole a, Whole b) { return Whole{a != 0 && b != 0}; }},
    {"==", 6, [](Whole a, Whole b) { return Whole{a == b}; }},
    {"!=", 6, [](Whole a, Whole b) { return Whole{a != b}; }},
    {"<=", 7, [](Whole a, Whole b) { return Whole{a <= b}; }},
    {">=", 7, [](Whole a, Whole b) { return Whole{a >= b}; }},
    {"<<", 8, [](Whole a, Whole b) { return Unsigned(b) < 64 ? Whole(Unsigned(a) << b) : 0; }},
    {">>", 8, [](Whole a, Whole b) { return Unsigned(b) < 64 ? Whole(Unsigned(a) >> b) : 0; }},
    {"|", 3, [](Whole a, Whole b) { return a | b; }},
    {"^", 4, [](Whole a, Whole b) { return a ^ b; }},
    {"&", 5, [](Whole a, Whole b) { return a & b; }},
    {"<", 7, [](Whole a, Whole b) { return Whole{a < b}; }},
    {">", 7, [](Whole a, Whole b) { return Whole{a > b}; }},
    {"+", 9, [](Whole a, Whole b) { return Whole(Unsigned(a) + Unsigned(b)); }},
    {"-", 9, [](Whole a, Whole b) { return Whole(Unsigned(a) - Unsigned(b)); }},
    {"*", 10, [](Whole a, Whole b) { return Whole(Unsigned(a) * Unsigned(b)); }},
    {"/", 10, [](Whole a, Whole b) { return b == 0    ? 0
                                            : b == -1 ? Whole(-Unsigned(a))
                                                      : a / b; }},
    {"%", 10, [](Whole a, Whole b) { return b == 0 || b == -1 ? 0 : a % b; }},
}};

}  // namespace

class Expression::Parser {
 public:
  Parser(std::string_view text, const std::string& key, Fact limit, std::vector<Term>& terms)
      : text_(text), rest_(text), key_(key), limit_(limit), terms_(terms) {}

  void parse() {
    constexpr std::size_t longest = 1000;
    if (text_.size() > longest) {
      throw DescriptionError(key_, "an expression is past the limit of 1,000 letters");
    }
    choice();
    if (take(""); !rest_.empty()) {
      refuse("an operator");
    }
  }

 private:
  [[noreturn]] void refuse(const char* expected) const {
    throw DescriptionError(
        key_, fmt::format("in '{}', {} is missing {}", text_, expected,
                          rest_.empty() ? "at the end" : fmt::format("before '{}'", rest_)));
  }

  bool take(std::string_view word) {
    rest_.remove_prefix(std::min(rest_.find_first_not_of(" \t\n"), rest_.size()));
    const bool found = rest_.starts_with(word);
    rest_.remove_prefix(found ? word.size() : 0);
    return found;
  }

  std::size_t add(Term term) {
    terms_.push_back(term);
    return terms_.size() - 1;
  }

  std::size_t add(std::string_view text, std::size_t left, std::size_t right) {
    return add({Term::Kind::binary,
                std::ranges::find(operators, text, &Operator::text) - operators.begin(),
                {left, right}});
  }

  std::size_t choice() {
    const std::size_t condition = binary(1);
    if (!take("?")) {
      return condition;
    }
    const std::size_t first = choice();
    if (!take(":")) {
      refuse("a colon");
    }
    return add({Term::Kind::choice, 0, {condition, first, choice()}});
  }

  std::size_t binary(int least_precedence) {
    for (std::size_t left = operand();;) {
      take("");
      const auto* const next = std::ranges::find_if(
          operators, [&](const Operator& one) { return rest_.starts_with(one.text); });
      if (next == operators.end() || next->precedence < least_precedence) {
        return left;
      }
      take(next->text);
      left = add(next->text, left, binary(next->precedence + 1));
    }
  }

  std::size_t operand() {
    for (const auto& [sign, stand_in, number] :
         {std::tuple("-", "-", 0), {"!", "==", 0}, {"~", "^", -1}}) {
      if (take(sign)) {
        const std::size_t left = add({Term::Kind::number, number});
        return add(stand_in, left, operand());
      }
    }
    if (take("(")) {
      const std::size_t inner = choice();
      if (!take(")")) {
        refuse("a closing bracket");
      }
      return inner;
    }
    const std::string word(rest_.begin(), std::ranges::find_if(rest_, [](unsigned char letter) {
                             return std::isalnum(letter) == 0 && letter != '_' && letter != '\'';
                           }));
    if (word.empty()) {
      refuse("a number or a name");
    }
    rest_.remove_prefix(word.size());
    return add(std::isalpha(static_cast<unsigned char>(word[0])) != 0 ? fact(word) : number(word));
  }

  [[nodiscard]] Term fact(const std::string& word) const {
    const Texts known(fact_names.begin(), fact_names.begin() + static_cast<int>(limit_));
    const auto found = std::ranges::find(known, word);
    if (found == known.end()) {
      throw DescriptionError(key_, fmt::format("'{}' has no value here", word), word, known);
    }
    return {Term::Kind::fact, found - known.begin()};
  }

  /// Such as 12, 0x1f or 4'b0101.
  [[nodiscard]] Term number(std::string word) const {
    std::erase(word, '_');
    const std::size_t tick = word.find('\'');
    const std::size_t mark = tick != std::string::npos ? tick + 1 : 1;
    const std::size_t kind = mark < word.size() && (tick != std::string::npos || word[0] == '0')
                                 ? std::string_view("bodhx").find(word[mark])
                                 : std::string::npos;
    const bool plain = kind == std::string::npos;
    Unsigned value = 0;
    const char* const last = word.data() + word.size();
    const auto [end, error] = std::from_chars(word.data() + (plain ? 0 : mark + 1), last, value,
                                              plain ? 10 : std::array{2, 8, 10, 16, 16}[kind]);
    if (error != std::errc() || end != last) {
      throw DescriptionError(key_, fmt::format("'{}' is no number of up to 64 bits", word));
    }
    return {Term::Kind::number, static_cast<Whole>(value)};
  }

  std::string_view text_;
  std::string_view rest_;
  const std::string& key_;
  Fact limit_;
  std::vector<Term>& terms_;
};

Expression::Expression(std::string_view text, const std::string& key, Fact limit) {
  Parser(text, key, limit, terms_).parse();
}

bool Expression::is_constant() const {
  return std::ranges::count(terms_, Term::Kind::fact, &Term::kind) == 0;
}

std::int64_t Expression::value(std::size_t index, const Facts& facts) const {
  const auto& [kind, number, operands] = terms_[index];
  switch (kind) {
    case Term::Kind::number:
      return number;
    case Term::Kind::fact:
      return facts.values[static_cast<std::size_t>(number)];
    case Term::Kind::choice:
      return value(operands[value(operands[0], facts) != 0 ? 1 : 2], facts);
    default:
      return operators[static_cast<std::size_t>(number)].apply(value(operands[0], facts),
                                                               value(operands[1], facts));
  }
}

}  // namespace flitloom::detail
