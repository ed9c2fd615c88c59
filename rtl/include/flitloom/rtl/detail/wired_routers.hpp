// The running copies of a described module. A link between two of them is a wire: what one drives,
// the other sees in the same cycle.
#pragma once

#include <flitloom/rtl/detail/described_network.hpp>
#include <optional>

namespace flitloom::detail {

/// What ended a network of RTL.
struct RtlFault : std::runtime_error {
  RtlFault(std::string own_kind, std::uint32_t own_copy, const std::string& text)
      : std::runtime_error(text), kind(std::move(own_kind)), copy(own_copy) {}

  std::string kind;  ///< One word, by which a repetition is known.
  std::uint32_t copy;
};

/// A cycle is drive() and answer() for the nodes, settle(), a look at the wires, and rise(). Those
/// that evaluate throw RtlFault.
class WiredRouters {
 public:
  /// The network must be built, and outlive it. A quiet one drops what the RTL prints. With a
  /// seed, registers start with random values.
  WiredRouters(const DescribedNetwork& network, bool quiet, std::optional<std::uint64_t> seed);
  WiredRouters(const WiredRouters&) = delete;
  WiredRouters& operator=(const WiredRouters&) = delete;
  ~WiredRouters();

  /// Takes the cycles of the reset and the idle ones. Unless it `asserts`, the RTL's assertions
  /// are off while the reset is held.
  void reset(bool asserts);

  // These need a network that was built with their probes. A cycle counts from the first reset.
  void write_coverage(const std::filesystem::path& folder) const;
  void begin_waves(std::uint32_t copy, Cycle first_cycle);
  std::string finish_waves();

  /// The control word and the data of a link, and its backward word.
  [[nodiscard]] const Word* forward(std::size_t link) const { return wires_[link].sent; }
  [[nodiscard]] Word backward(std::size_t link) const { return *wires_[link].answered; }

  /// For a link from a node.
  void drive(std::size_t link, Word control, const Word* data);
  /// For a link to a node.
  void answer(std::size_t link, Word word);

  /// Evaluates until no wire changes.
  void evaluate_stale();
  /// Lowers the clock too.
  void settle();
  void rise();
  void run_final_blocks();

 private:
  struct Watch;

  struct Wires {
    const Word* sent;
    Word* received;
    const Word* answered;
    Word* heard;
  };

  /// Outputs of one copy, and the inputs that they drive.
  struct Joint {
    const Word* from;
    Word* to;
    std::uint32_t words;
    std::uint32_t copy;
    std::uint32_t link;
  };

  struct Copy {
    WrapperPins pins;
    const char* (*evaluate)(void*);
    std::vector<Joint> joints{};
    bool stale = true;  ///< Its inputs have changed since it was last evaluated.
  };

  void join(std::uint32_t link);
  void set_running(bool running);
  void enter() const;
  void evaluate(std::uint32_t copy);
  void pass_on(const Copy& copy);

  const DescribedNetwork& network_;
  bool quiet_;
  unsigned forward_words_;
  bool has_falling_edges_ = false;
  std::vector<void*> contexts_;  // By variant.
  std::vector<Copy> copies_;
  std::vector<Wires> wires_;
  std::vector<Word> nothing_;
  bool any_stale_ = true;
  bool asserts_ = true;
  const Joint* last_change_ = nullptr;
  Cycle cycle_ = 0;  // From the start of the first reset.
  std::unique_ptr<Watch> watch_;
};

}  // namespace flitloom::detail
