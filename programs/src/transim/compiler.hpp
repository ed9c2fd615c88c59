// Turns a Source into a Program. Its parts are in expressions.cpp, declarations.cpp,
// statements.cpp, processes.cpp, hardware.cpp and linker.cpp.
#pragma once

#include <functional>
#include <map>
#include <optional>
#include <set>
#include <span>
#include <vector>

#include "transim/program.hpp"

namespace flitloom::detail::transim {

struct CompileOptions {
  /// The user's value for a constant, if any.
  std::function<std::optional<Word>(const std::string& name)> constant;
  bool networked = false;
};

class Compiler {
 public:
  /// Throws InputError.
  Compiler(const std::string& path, const CompileOptions& options);

  /// With its processors, but without islands or addresses.
  [[nodiscard]] const Program& program() const { return program_; }

  /// For a kernel with ticks of that length. Call it once.
  Program linked(Time tick);

 private:
  enum class Type : std::uint8_t { integer, boolean };
  struct Binding;
  using Scope = const Binding*;

  /// What a name, with some of its indices, stands for.
  struct Meaning {
    enum class Kind : std::uint8_t { constant, variable, shared, channel, lock, procedure };

    Kind kind;
    Type type = Type::integer;
    Word value = 0;        ///< Or an offset.
    std::uint32_t id = 0;  ///< Of a variable or an array of channels.
    std::vector<Word> sides{};
    bool read_only = false;
    std::uint32_t offset_variable = none;  ///< Holds a further offset.
    bool stacked = false;                  ///< Or the stack does.
    const Line* body = nullptr;
  };

  struct Binding {
    std::string name;
    Meaning meaning;
    Scope outer;
  };

  /// A constant's code is one `push`.
  struct Operand {
    Type type;
    std::optional<Word> constant{};
  };

  struct Variable {
    std::string name;
    Word words;
    std::set<std::uint32_t> users{};
  };

  struct ChannelUsers {
    std::set<std::uint32_t> units;
    bool entangled = false;  ///< The ends of its channels are not fixed.
  };

  /// What one branch of a PLACED PAR puts on a processor.
  struct Unit {
    std::string name;
    bool included;
    std::uint32_t processor = none;
  };

  struct Mapping {
    std::string node;
    std::string unit;
    const Token* token;
  };

  /// Restores the scope, and limits the depth of the compiler's own recursion.
  class Level {
   public:
    Level(Compiler& compiler, const Token& token);
    Level(const Level&) = delete;
    Level& operator=(const Level&) = delete;
    ~Level();

   private:
    Compiler& compiler_;
    Scope scope_;
    std::string suffix_;
  };

  [[noreturn]] void refuse(const Token& token, const std::string& why) const {
    source_->refuse(token, why);
  }
  [[nodiscard]] Cursor read(const Line& line) const { return {*source_, line}; }
  void spend(const Token& token, Word work);

  // Expressions.
  std::size_t emit(Op op, Word a = 0, Word b = 0);
  void land(std::size_t jump) { code_[jump].a = here(); }
  [[nodiscard]] Word here() const { return static_cast<Word>(code_.size()); }
  Operand expression(Cursor& cursor, unsigned least_rank = 0);
  Operand typed(Cursor& cursor, Type type);
  Word constant(Cursor& cursor);
  Operand primary(Cursor& cursor);
  Operand combine(Op op, const Operand& left, const Operand& right, Type type);
  Operand pushed(Word value, Type type);
  void require(const Token& token, const Operand& operand, Type type) const;
  [[nodiscard]] Scope find(const std::string& name) const;
  Meaning reference(Cursor& cursor);
  Meaning element(Cursor& cursor, Meaning::Kind kind);
  void access(const Meaning& meaning, bool writes);
  Meaning target(Cursor& cursor);

  // Declarations.
  void bind(const std::string& name, Meaning meaning);
  Meaning temporary(Type type);
  bool declare(const Line& line);
  void declare_constants(Cursor& cursor);
  void declare_one(const Token& name, Meaning meaning, bool wire);
  void call(Cursor& cursor, const Binding& procedure);

  // Statements.
  void block(std::span<const Line> lines);
  void statement(const Line& line);
  void assign(Cursor& cursor);
  bool built_in(Cursor& cursor);
  void transfer(Cursor& cursor);
  Meaning channel_end(Cursor& cursor, bool sends);
  void receive_into(Cursor& cursor);
  void repeat(Cursor& cursor, const std::function<void()>& body);
  void unroll(Cursor& cursor, const std::function<void()>& body);
  void loop(Cursor& cursor, const Line& line);
  bool choices(const Line& line, std::vector<std::size_t>& exits);
  void guards(const Line& line, std::vector<std::size_t>& exits);
  void guard(const Line& line, std::vector<std::size_t>& exits);

  // Processes.
  [[nodiscard]] static bool is_parallel(const Line& line);
  void parallel(const Line& line, std::vector<std::uint32_t>& family);
  std::uint32_t process(const Line& line, bool placed, bool high);

  // Hardware.
  void hardware(const Line& line);
  std::string indexed_name(Cursor& cursor, const std::string& otherwise);
  [[nodiscard]] std::uint32_t node_named(const Token& token, const std::string& name) const;
  std::map<std::string, double> parameters(Cursor& cursor, const std::vector<std::string>& names);
  void node(Cursor& cursor);
  void link(Cursor& cursor);

  // Linking.
  void map_units();
  void find_islands(Time tick);
  void place_variables();

  std::shared_ptr<const Source> source_;
  CompileOptions options_;
  Program program_;
  std::vector<std::unique_ptr<Binding>> bindings_;
  std::vector<Variable> variables_;
  std::vector<ChannelUsers> channel_users_;
  std::vector<Unit> units_;
  std::vector<Mapping> mappings_;
  std::map<std::string, std::uint32_t> nodes_;
  Word words_ = 0;
  Word work_ = 0;
  unsigned depth_ = 0;

  Scope scope_ = nullptr;
  std::string suffix_;  // The indices of the replicators around this place.
  std::vector<Instruction> code_;
  std::uint32_t process_ = none;
  std::uint32_t unit_ = none;
  std::uint32_t place_ = 0;
  bool endless_ = false;  // Within WHILE TRUE.
};

}  // namespace flitloom::detail::transim
