// The packets that are under way in a user's RTL, and the bits of their flits.
#pragma once

#include <deque>
#include <flitloom/rtl/detail/described_network.hpp>
#include <unordered_set>

namespace flitloom::detail {

/// Outside its fields a head holds a tag, which tells it from all others under way. Every other bit
/// is a hash, so that a wrong bit shows and a stray flit can be traced to its packet.
class PacketsUnderWay {
 public:
  struct Record {
    Packet packet;
    std::vector<Word> words;
    bool under_way = true;
    Packet offered{};  ///< As it was before any router.
    std::uint64_t serial = 0;
  };

  struct Flit {
    std::uint32_t packet;
    unsigned index;
  };

  /// Throws DescriptionError if no head has room for a tag.
  explicit PacketsUnderWay(const DescribedNetwork& network);

  /// Throws DescriptionError if a field overflows, or the tags have run out.
  std::uint32_t add(const Packet& packet, unsigned vc);
  void remove(std::uint32_t packet);
  /// Returns them as they were added, the latest first.
  std::vector<Packet> remove_all();

  [[nodiscard]] Record& operator[](std::uint32_t packet) { return records_[packet]; }
  [[nodiscard]] const Word* data(Flit flit) const {
    return &records_[flit.packet].words[std::size_t{flit.index} * words_];
  }
  /// What a node drives while it sends nothing.
  [[nodiscard]] const Word* idle_data() const { return idle_.data(); }
  /// The same with noise in all but the constant fields. It lasts until the next call.
  [[nodiscard]] const Word* noisy_data(std::uint64_t noise);

  [[nodiscard]] bool matches(const Word* seen, Flit flit) const {
    const Word* const own = data(flit);
    Word wrong = 0;
    for (unsigned word = 0; word < words_; ++word) {
      wrong |= (seen[word] ^ own[word]) & layout_.compared[word];
    }
    return wrong == 0;
  }

  // For messages.

  [[nodiscard]] unsigned wrong_bits(const Word* seen, Flit flit) const;
  /// Among those under way and some that have lately arrived.
  [[nodiscard]] std::vector<Flit> find(const Word* seen) const;
  [[nodiscard]] static std::string name(const Packet& packet);
  [[nodiscard]] std::string name(std::uint32_t packet) const {
    return name(records_[packet].packet);
  }
  [[nodiscard]] std::string hex(const Word* words) const;

 private:
  void fill(Word* words, Facts& facts, unsigned index, std::uint64_t noise) const;
  void make_unique(Word* words, Facts& facts, unsigned index);
  void put_tag(Word* head, std::uint32_t tag) const;
  [[nodiscard]] std::uint64_t key_of(const Word* head) const;

  const DescribedNetwork& network_;
  const FlitLayout& layout_;
  unsigned words_;
  std::array<std::vector<Word>, 3> noisy_;               // As FlitLayout::fields.
  std::vector<std::pair<unsigned, unsigned>> tag_runs_;  // Offsets and bits.
  unsigned tag_bits_ = 0;
  bool interleaves_;
  std::vector<Word> idle_;
  std::vector<Word> constant_;  // The bits of constant fields.
  std::vector<Word> idle_noise_;
  std::vector<Record> records_;
  std::deque<std::uint32_t> spare_;
  std::uint64_t count_ = 0;
  // Of the heads, if the tags are too short to count packets, or of all flits if they interleave.
  std::unordered_set<std::uint64_t> keys_;
};

}  // namespace flitloom::detail
