#include <fmt/core.h>

#include <algorithm>
#include <flitloom/testbench/described/detail/packets.hpp>
#include <utility>

namespace flitloom::detail {

PacketsUnderWay::PacketsUnderWay(const DescribedNetwork& network)
    : network_(network),
      layout_(network.layout),
      words_(layout_.data_words()),
      interleaves_(network.description.rules.interleaves),
      idle_(words_),
      constant_(words_),
      idle_noise_(words_) {
  const auto take = [](std::vector<Word>& mask, unsigned at) {
    const Word own = Word{1} << at % bits_of_a_word;
    return (std::exchange(mask[at / bits_of_a_word], mask[at / bits_of_a_word] & ~own) & own) != 0;
  };
  for (std::size_t kind = 0; kind < noisy_.size(); ++kind) {
    noisy_[kind] = layout_.compared;
    for (const FlitField& field : layout_.fields[kind]) {
      for (unsigned at = field.offset; at < field.offset + field.bits; ++at) {
        take(noisy_[kind], at);
      }
    }
  }
  for (unsigned at = 0; at < layout_.data_bits && tag_bits_ < bits_of_a_word; ++at) {
    if (take(noisy_[0], at)) {
      const bool goes_on =
          !tag_runs_.empty() && tag_runs_.back().first + tag_runs_.back().second == at;
      ++(goes_on ? tag_runs_.back() : tag_runs_.emplace_back(at, 0)).second;
      ++tag_bits_;
    }
  }
  if (tag_bits_ == 0) {
    throw DescriptionError("head_fields",
                           "no bit of the head is left to tell one packet from another");
  }
  for (const FlitField& field : layout_.fields[2]) {
    put_bits(idle_.data(), field.offset, field.bits,
             field.value.is_constant() ? static_cast<std::uint64_t>(field.value({})) : 0);
    put_bits(constant_.data(), field.offset, field.bits,
             field.value.is_constant() ? ~std::uint64_t{0} : 0);
  }
}

const Word* PacketsUnderWay::noisy_data(std::uint64_t noise) {
  for (unsigned word = 0; word < words_; ++word) {
    idle_noise_[word] = idle_[word] | (static_cast<Word>(mix(noise + word)) & ~constant_[word]);
  }
  return idle_noise_.data();
}

void PacketsUnderWay::fill(Word* words, Facts& facts, unsigned index, std::uint64_t noise) const {
  const unsigned kind = std::min(index, 2U);
  facts[Fact::index] = index;
  facts[Fact::head] = index == 0 ? 1 : 0;
  facts[Fact::tail] = index + 1 == facts[Fact::flits] ? 1 : 0;
  for (unsigned word = 0; word < words_; ++word) {
    words[word] = static_cast<Word>(mix(noise + word)) & noisy_[kind][word];
  }
  for (const FlitField& field : layout_.fields[kind]) {
    const std::int64_t value = field.value(facts);
    require_fit(field, value);
    put_bits(words, field.offset, field.bits, static_cast<std::uint64_t>(value));
  }
}

// Where packets interleave, a flit's bits alone must tell whose it is.
void PacketsUnderWay::make_unique(Word* words, Facts& facts, unsigned index) {
  constexpr std::uint64_t most_tries = 4096;
  for (std::uint64_t tried = 0; !keys_.insert(key_of(words)).second; ++tried) {
    if (tried == most_tries) {
      throw DescriptionError("interleaves",
                             "the free bits of a flit cannot tell apart all flits that are under "
                             "way; leave more bits free, or shorten the packets");
    }
    fill(words, facts, index, mix(mix(count_ << 16U | index) + tried));
  }
}

void PacketsUnderWay::put_tag(Word* head, std::uint32_t tag) const {
  std::uint64_t rest = tag;
  for (const auto& [offset, bits] : tag_runs_) {
    put_bits(head, offset, bits, rest);
    rest >>= bits;
  }
}

std::uint64_t PacketsUnderWay::key_of(const Word* head) const {
  std::uint64_t key = 0;
  for (unsigned word = 0; word < words_; ++word) {
    key = mix(key + 1 + (head[word] & layout_.compared[word]));
  }
  return key;
}

std::uint32_t PacketsUnderWay::add(const Packet& packet, unsigned vc) {
  constexpr std::size_t remembered = 256;
  if (spare_.size() <= remembered) {
    spare_.push_front(static_cast<std::uint32_t>(records_.size()));
    records_.emplace_back();
  }
  const std::uint32_t id = spare_.front();
  spare_.pop_front();
  Record& record = records_[id];
  record.packet = record.offered = packet;
  record.serial = count_;
  record.under_way = true;
  record.words.resize(std::size_t{packet.flits} * words_);
  Facts facts = network_.facts_of_packet(packet.source, packet.destination, packet.flits);
  facts[Fact::vc] = vc;
  facts[Fact::kind] = packet.kind_bits;
  facts[Fact::cycle] = static_cast<std::int64_t>(packet.generated);
  for (unsigned index = packet.flits; index-- > 1;) {
    fill(&record.words[std::size_t{index} * words_], facts, index, count_ << 24U | index << 8U);
    if (interleaves_) {
      make_unique(&record.words[std::size_t{index} * words_], facts, index);
    }
  }
  for (std::uint64_t tried = 0; tried < bit(tag_bits_); ++tried) {
    fill(record.words.data(), facts, 0, count_ << 24U);
    // Any odd factor keeps the tags apart, and this one makes all of their bits change.
    put_tag(record.words.data(), static_cast<std::uint32_t>(count_++ * 0x9e3779b1U));
    if ((tag_bits_ == bits_of_a_word && !interleaves_) ||
        keys_.insert(key_of(record.words.data())).second) {
      return id;
    }
  }
  throw DescriptionError("head_fields",
                         fmt::format("the {} free bits of a head cannot tell apart all packets "
                                     "that are under way to node {}; leave more bits free",
                                     tag_bits_, packet.destination));
}

void PacketsUnderWay::remove(std::uint32_t packet) {
  records_[packet].under_way = false;
  spare_.push_back(packet);
  const unsigned keyed_flits = interleaves_                 ? records_[packet].packet.flits
                               : tag_bits_ < bits_of_a_word ? 1U
                                                            : 0U;
  for (unsigned index = 0; index < keyed_flits; ++index) {
    keys_.erase(key_of(data({packet, index})));
  }
}

std::vector<Packet> PacketsUnderWay::remove_all() {
  std::vector<std::uint32_t> held;
  for (std::uint32_t packet = 0; packet < records_.size(); ++packet) {
    if (records_[packet].under_way) {
      held.push_back(packet);
    }
  }
  std::ranges::sort(held, std::greater(), [&](std::uint32_t one) { return records_[one].serial; });
  std::vector<Packet> packets;
  for (const std::uint32_t packet : held) {
    packets.push_back(records_[packet].offered);
    remove(packet);
  }
  return packets;
}

unsigned PacketsUnderWay::wrong_bits(const Word* seen, Flit flit) const {
  int bits = 0;
  for (unsigned word = 0; word < words_; ++word) {
    bits += std::popcount((seen[word] ^ data(flit)[word]) & layout_.compared[word]);
  }
  return static_cast<unsigned>(bits);
}

auto PacketsUnderWay::find(const Word* seen) const -> std::vector<Flit> {
  std::vector<Flit> found;
  for (std::uint32_t packet = 0; packet < records_.size(); ++packet) {
    for (unsigned index = 0; index < records_[packet].packet.flits; ++index) {
      if (matches(seen, {packet, index})) {
        found.insert(records_[packet].under_way ? found.begin() : found.end(), {packet, index});
      }
    }
  }
  return found;
}

std::string PacketsUnderWay::name(const Packet& packet) {
  return fmt::format("the packet of cycle {} from node {} to node {}", packet.generated,
                     packet.source, packet.destination);
}

std::string PacketsUnderWay::hex(const Word* words) const {
  std::string text;
  for (unsigned word = words_; word-- > 0;) {
    text += fmt::format("{:08x}", words[word] & layout_.compared[word]);
  }
  return "0x" + text.substr(text.size() - divide_up(layout_.data_bits, 4));
}

}  // namespace flitloom::detail
