#include "described/pin_map.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <boost/algorithm/string/replace.hpp>
#include <optional>

namespace flitloom::detail {
namespace {

using Wire = PinMap::Wire;
using Vector = Wire::Vector;

class PinMapper {
 public:
  PinMapper(const RtlDescription& description, PinMap& map, const std::vector<PortName>& ports)
      : description_(description), map_(map), ports_(ports), layout_(map.layout) {
    for (const Pin& pin : map.pins) {
      map.drivers.emplace_back(pin.direction == Pin::Direction::input ? pin.type->bits : 0);
    }
  }

  void map_all() {
    for (const std::string& text : description_.clock) {
      drive_everywhere(text, {Vector::clock}, "clock");
    }
    for (const std::string& text : description_.reset) {
      drive_everywhere(text, {Vector::straps, true}, "reset");
    }
    measure();
    map_.outputs.resize(ports_.size() * layout_.port_words() * bits_of_a_word, {Vector::zero});
    for (std::size_t port = 0; port < ports_.size(); ++port) {
      map_port(port);
    }
    read_fields();
    for (const std::string& text : description_.ties) {
      tie(text);
    }
    require_drivers();
  }

 private:
  [[nodiscard]] PinSelection find(const std::string& text, std::size_t port, Pin::Direction way,
                                  const std::string& key) const {
    try {
      return select_bits(map_.pins, filled(text, port, key), way, key);
    } catch (const DescriptionError& error) {
      if (error.typed == ports_[port].text && text.find('[') < text.rfind("{port}") &&
          text.find("{port}") != std::string::npos && error.known.empty()) {
        throw DescriptionError(
            key, fmt::format("in '{}', {{port}} is {}, which is no index; {{number}} is the port's "
                             "place in the key ports, from 0",
                             text, error.typed));
      }
      throw;
    }
  }

  /// For a pin that some ports need not have.
  [[nodiscard]] bool has_input(const std::string& text, std::size_t port) const {
    try {
      return input(text, port, "").bits > 0;
    } catch (const DescriptionError&) {
      return false;
    }
  }

  [[nodiscard]] std::size_t first_port(bool PortName::*leads) const {
    return static_cast<std::size_t>(std::ranges::find(ports_, true, leads) - ports_.begin()) %
           ports_.size();
  }

  [[nodiscard]] std::size_t ports_named_by(const std::string& text) const {
    return text.find('{') != std::string::npos ? ports_.size() : 1;
  }

  /// Routers share one wrapper, so braces cannot stand for what differs between them.
  [[nodiscard]] std::string filled(const std::string& text, std::size_t port,
                                   const std::string& key) const {
    Facts elsewhere;
    elsewhere.values.fill(3);
    const std::string& name = ports_[port].text;
    if (!description_.whole_network &&
        fill_braces(text, name, {}) != fill_braces(text, name, elsewhere)) {
      throw DescriptionError(
          key,
          fmt::format("in '{}', only {{port}} may have braces; write a name such as x without them",
                      text));
    }
    return fill_port(text, name, port, ports_[port].place);
  }

  [[nodiscard]] PinSelection input(const std::string& text, std::size_t port,
                                   const std::string& key) const {
    return find(text, port, Pin::Direction::input, key);
  }

  void drive(const PinSelection& bits, std::uint32_t place, Wire wire, const std::string& key) {
    Wire& driver = map_.drivers[bits.pin][bits.offset + place];
    if (driver.vector != Vector::none) {
      throw DescriptionError(
          key, fmt::format("{} is driven twice{}", bits.text,
                           key == "ties" ? "" : "; {port} must tell the ports apart"));
    }
    driver = wire;
    driver.inverted = wire.inverted != bits.inverted;
  }

  void drive_everywhere(const std::string& text, Wire wire, const std::string& key) {
    for (std::size_t port = 0; port < ports_named_by(text); ++port) {
      const PinSelection bits = input(text, port, key);
      for (std::uint32_t place = 0; place < bits.bits; ++place) {
        drive(bits, place, wire, key);
      }
    }
  }

  [[nodiscard]] unsigned width_of(const Texts& pairs, const std::string& key,
                                  std::size_t port = 0) const {
    if (pairs.size() % 2 == 1 || (key != "data" && key != "side_bands" && pairs.size() > 2)) {
      throw DescriptionError(key,
                             R"(give an input and its output, as in ["in_{port}", "out_{port}"])");
    }
    unsigned bits = 0;
    for (std::size_t index = 0; index < pairs.size(); index += 2) {
      bits += input(pairs[index], port, key).bits;
    }
    return bits;
  }

  /// `shares` allows one strobe for all channels without a number.
  [[nodiscard]] FlitLayout::Encoding encoding_of(const Texts& strobes, const std::string& key,
                                                 const Texts& numbers,
                                                 const std::string& number_key, bool shares) const {
    const unsigned vcs = description_.rules.vcs;
    if (strobes.empty()) {
      return {};
    }
    const bool lacks_input = shares && strobes.size() == 1 && !description_.rules.can_stall;
    if (strobes.size() == 1 && !lacks_input) {
      throw DescriptionError(
          key,
          fmt::format(R"(give an input and its output, as in ["in_{{port}}", "out_{{port}}"]{})",
                      shares ? ", or only the output and can_stall = false" : ""));
    }
    const PinSelection first =
        find(strobes[0], 0, lacks_input ? Pin::Direction::output : Pin::Direction::input, key);
    const unsigned strobe_bits = lacks_input ? first.bits : width_of(strobes, key);
    const unsigned vc_bits = width_of(numbers, number_key);
    if (strobe_bits != 1 && strobe_bits != vcs) {
      throw DescriptionError(
          key,
          fmt::format(
              "{} has {} bits, but must have 1, or one for each virtual channel, and vcs is {}",
              first.text, strobe_bits, vcs));
    }
    if ((vc_bits > 0 || (strobe_bits == 1 && !shares)) &&
        (vc_bits > FlitLayout::max_vcs || (1U << vc_bits) < vcs)) {
      throw DescriptionError(number_key,
                             fmt::format("{} virtual channels need pins of {} to 16 bits that say "
                                         "which is meant, and these have {}",
                                         vcs, std::bit_width(vcs - 1), vc_bits));
    }
    return {strobe_bits, vc_bits, vcs > 1 && vc_bits == vcs};
  }

  /// A field of an input outside the data widens the flit by bits that only nodes drive.
  void find_one_way_inputs(const Texts& fields, const char* key) {
    for (const std::string& text : fields) {
      const std::string name = sides_of(text, key).first;
      const auto is_tied = [&](const std::string& tie) {
        return sides_of(tie, "ties").first == name;
      };
      if (!name.starts_with('[') && !name.starts_with('.') && !offset_in_flit(name, key) &&
          std::ranges::none_of(description_.ties, is_tied)) {
        flit_inputs_.emplace_back(name, key);
        layout_.data_bits += input(name, first_port(&PortName::has_node), key).bits;
      }
    }
  }

  void measure() {
    layout_.forward = encoding_of(description_.valid, "valid", description_.vc, "vc", false);
    layout_.backward =
        encoding_of(description_.back, description_.flow_name(), description_.credit_vc,
                    "credit_vc", description_.flow != RtlDescription::Flow::credit);
    layout_.data_bits = width_of(description_.data, "data");
    for (std::size_t index = 0; index < description_.data.size(); index += 2) {
      flit_inputs_.emplace_back(description_.data[index], "data");
    }
    find_one_way_inputs(description_.flit_fields, "flit_fields");
    find_one_way_inputs(description_.head_fields, "head_fields");
    find_one_way_inputs(description_.second_fields, "second_fields");
    layout_.side_bits =
        width_of(description_.side_bands, "side_bands", first_port(&PortName::has_router));
    if (layout_.data_bits > FlitLayout::max_data_bits) {
      throw DescriptionError("data", "a flit is past the limit of 4,096 bits");
    }
    layout_.compared.resize(divide_up(layout_.data_bits, bits_of_a_word));
  }

  [[nodiscard]] std::uint32_t start_of(std::size_t port) const {
    return static_cast<std::uint32_t>(port * layout_.port_words() * bits_of_a_word);
  }

  /// An input and its output, to the words' bits from `first` on.
  void map_pair(std::span<const std::string> pair, std::size_t port, const std::string& key,
                std::uint32_t first, unsigned bits, bool by_channel) {
    const PinSelection in = input(pair[0], port, key);
    const PinSelection out = find(pair[1], port, Pin::Direction::output, key);
    if (in.bits != bits || out.bits != bits) {
      const PinSelection& odd = in.bits != bits ? in : out;
      throw DescriptionError(
          key,
          fmt::format(
              "{} has {} bits, but {} has {}", odd.text, odd.bits,
              input(pair[0], key == "side_bands" ? first_port(&PortName::has_router) : 0, key).text,
              bits));
    }
    const std::uint32_t start = start_of(port);
    const auto place_in = [&](const PinSelection& pins, std::uint32_t index) {
      return by_channel && pins.ascending ? bits - 1 - index : index;
    };
    for (std::uint32_t index = 0; index < bits; ++index) {
      // The data may enclose the port's other signals.
      const Wire& taken = map_.drivers[in.pin][in.offset + index];
      if (key == "data" && taken.vector == Vector::in && taken.bit >= start &&
          taken.bit < start + 2 * bits_of_a_word) {
        continue;
      }
      const std::uint32_t own = start + first + index;
      drive(in, place_in(in, index), {Vector::in, key == "stop", 0, own}, key);
      map_.outputs[own] = {Vector::pin, out.inverted != (key == "stop"),
                           static_cast<std::uint32_t>(out.pin), out.offset + place_in(out, index)};
      if (key == "data") {
        put_bits(layout_.compared.data(), first + index - 2 * bits_of_a_word, 1, 1);
      }
    }
  }

  /// Of a design whose outputs cannot be stalled. Without any pin, it is always ready.
  void map_backward_output(std::size_t port) {
    if (description_.back.empty()) {
      map_.outputs[start_of(port)] = {Vector::zero, true};
      return;
    }
    const std::string key = description_.flow_name();
    const PinSelection out = find(description_.back[0], port, Pin::Direction::output, key);
    if (out.bits != layout_.backward.strobe_bits) {
      throw DescriptionError(key, fmt::format("{} has {} bits, but the first port has {}", out.text,
                                              out.bits, layout_.backward.strobe_bits));
    }
    for (std::uint32_t index = 0; index < out.bits; ++index) {
      map_.outputs[start_of(port) + index] = {
          Vector::pin, out.inverted != (key == "stop"), static_cast<std::uint32_t>(out.pin),
          out.offset + (out.ascending ? out.bits - 1 - index : index)};
    }
  }

  void map_one_way_inputs(std::size_t port, std::uint32_t first) {
    for (const auto& [text, key] : std::span(flit_inputs_).subspan(description_.data.size() / 2)) {
      const std::uint32_t bits = input(text, first_port(&PortName::has_node), key).bits;
      if (ports_[port].has_node || (ports_named_by(text) > 1 && has_input(text, port))) {
        const PinSelection in = input(text, port, key);
        if (in.bits != bits) {
          throw DescriptionError(
              key, fmt::format("{} has {} bits, but another port has {}", in.text, in.bits, bits));
        }
        for (std::uint32_t index = 0; index < bits; ++index) {
          drive(in, index, {Vector::in, false, 0, start_of(port) + first + index}, key);
        }
      }
      first += bits;
    }
  }

  void map_side_bands(std::size_t port) {
    const Texts& pairs = description_.side_bands;
    std::uint32_t first = layout_.first_side_bit();
    for (std::size_t index = 0; index < pairs.size(); index += 2) {
      const unsigned bits =
          input(pairs[index], first_port(&PortName::has_router), "side_bands").bits;
      if (ports_[port].has_router || has_input(pairs[index], port)) {
        map_pair(std::span(pairs).subspan(index, 2), port, "side_bands", first, bits, false);
      }
      first += bits;
    }
  }

  void map_port(std::size_t port) {
    const auto map_word = [&](const Texts& strobes, const char* key, const Texts& numbers,
                              const char* number_key, std::uint32_t first,
                              const FlitLayout::Encoding& encoding) {
      map_pair(strobes, port, key, first, encoding.strobe_bits, true);
      if (!numbers.empty()) {
        map_pair(numbers, port, number_key, first + FlitLayout::max_vcs, encoding.vc_bits,
                 encoding.one_hot);
      }
    };
    if (description_.back.size() < 2) {
      map_backward_output(port);
    } else {
      map_word(description_.back, description_.flow_name(), description_.credit_vc, "credit_vc", 0,
               layout_.backward);
    }
    map_word(description_.valid, "valid", description_.vc, "vc", bits_of_a_word, layout_.forward);
    std::uint32_t first = 2 * bits_of_a_word;
    for (std::size_t index = 0; index < description_.data.size(); index += 2) {
      const unsigned bits = input(description_.data[index], 0, "data").bits;
      map_pair(std::span(description_.data).subspan(index, 2), port, "data", first, bits, false);
      first += bits;
    }
    map_one_way_inputs(port, first);
    map_side_bands(port);
  }

  /// A field without braces may name the data of the first port.
  [[nodiscard]] std::size_t port_of_field(const std::string& text) const {
    return ports_named_by(text) > 1 ? first_port(&PortName::has_node) : 0;
  }

  [[nodiscard]] std::optional<std::uint32_t> offset_in_flit(const std::string& text,
                                                            const std::string& key) const {
    const std::size_t port = port_of_field(text);
    const PinSelection field = input(text, port, key);
    std::uint32_t offset = 0;
    for (const auto& [name, own_key] : flit_inputs_) {
      const PinSelection data =
          input(name, own_key == "data" ? port : first_port(&PortName::has_node), own_key);
      if (field.pin == data.pin && field.offset >= data.offset &&
          field.offset + field.bits <= data.offset + data.bits) {
        return offset + field.offset - data.offset;
      }
      offset += data.bits;
    }
    return std::nullopt;
  }

  /// Its offset in a flit's data, and its bits.
  [[nodiscard]] std::pair<std::uint32_t, std::uint32_t> place_in_flit(
      const std::string& text, const std::string& key) const {
    const bool within_first = text.starts_with('[') || text.starts_with('.');
    const std::string whole = within_first ? description_.data[0] + text : text;
    const PinSelection field = input(whole, port_of_field(whole), key);
    if (const auto offset = offset_in_flit(whole, key)) {
      return {*offset, field.bits};
    }
    throw DescriptionError(
        key,
        fmt::format("{} lies outside the flit, which is the inputs in the key data", field.text));
  }

  void add_fields(const Texts& texts, const char* key, std::vector<FlitField>& fields) const {
    for (const std::string& text : texts) {
      const auto [name, value] = sides_of(text, key);
      const auto [offset, bits] = place_in_flit(name, key);
      for (const FlitField& other : fields) {
        if (offset < other.offset + other.bits && other.offset < offset + bits) {
          throw DescriptionError(key, fmt::format("'{}' overlaps '{}'", text, other.text));
        }
      }
      fields.push_back({offset, bits, Expression(value, key, Fact::count), key, text});
    }
  }

  void read_fields() {
    for (std::vector<FlitField>& fields : layout_.fields) {
      add_fields(description_.flit_fields, "flit_fields", fields);
    }
    add_fields(description_.head_fields, "head_fields", layout_.fields[0]);
    add_fields(description_.second_fields, "second_fields", layout_.fields[1]);
    for (const std::string& text : description_.changed) {
      const auto [offset, bits] = place_in_flit(text, "changed");
      for (std::uint32_t at = offset; at < offset + bits; ++at) {
        layout_.compared[at / bits_of_a_word] &= ~(Word{1} << at % bits_of_a_word);
      }
    }
  }

  void tie(const std::string& text) {
    const auto [name, value] = sides_of(text, "ties");
    if (name == "*") {
      if (value != "0") {
        throw DescriptionError("ties", "the remaining inputs can only be tied to 0");
      }
      ties_the_rest_ = true;
      return;
    }
    for (std::size_t port = 0; port < ports_named_by(name); ++port) {
      const PinSelection bits = input(name, port, "ties");
      const FlitField field{map_.strap_bits, bits.bits,
                            Expression(filled(value, port, "ties"), "ties", Fact::source), "ties",
                            text};
      const bool constant = field.value.is_constant();
      const std::int64_t number = constant ? field.value({}) : 0;
      require_fit(field, number);
      for (std::uint32_t place = 0; place < bits.bits; ++place) {
        drive(bits, place,
              constant ? Wire{Vector::zero, (number >> std::min(place, 63U) & 1) != 0}
                       : Wire{Vector::straps, false, 0, field.offset + place},
              "ties");
      }
      if (!constant) {
        map_.straps.push_back(field);
        map_.strap_bits +=
            static_cast<unsigned>(divide_up(bits.bits, bits_of_a_word)) * bits_of_a_word;
      }
    }
  }

  void require_drivers() {
    std::string open;
    for (std::size_t pin = 0; pin < map_.pins.size(); ++pin) {
      if (map_.pins[pin].kind == Pin::Kind::whole_interface) {
        continue;
      }
      std::size_t bits = 0;
      for (Wire& driver : map_.drivers[pin]) {
        bits += driver.vector == Vector::none ? 1 : 0;
        driver.vector = driver.vector == Vector::none ? Vector::zero : driver.vector;
      }
      if (bits > 0) {
        open += (open.empty() ? "" : ", ") + map_.pins[pin].name +
                (bits < map_.drivers[pin].size()
                     ? fmt::format(" ({} of its {} bits)", bits, map_.drivers[pin].size())
                     : "");
      }
    }
    if (!open.empty() && !ties_the_rest_) {
      throw DescriptionError(
          "ties",
          fmt::format(R"(these inputs are left open: {}; tie each, or all with "* = 0")", open));
    }
  }

  const RtlDescription& description_;
  PinMap& map_;
  const std::vector<PortName>& ports_;
  FlitLayout& layout_;
  std::vector<std::pair<std::string, std::string>> flit_inputs_;  // With their keys; data first.
  bool ties_the_rest_ = false;
};

}  // namespace

std::string fill_port(std::string text, const std::string& name, std::size_t number,
                      const Facts& place) {
  boost::replace_all(text, "{number}", std::to_string(number));
  return fill_braces(std::move(text), name, place);
}

void require_fit(const FlitField& field, std::int64_t value) {
  if (field.bits < 63 && (value >= 0 ? value >> field.bits != 0
                                     : field.key != "ties" || value >> (field.bits - 1) != -1)) {
    throw DescriptionError(
        field.key, fmt::format("in '{}', the value {} does not fit {} bit{}", field.text, value,
                               field.bits, field.bits > 1 ? "s" : ""));
  }
}

PinMap PinMap::of(const RtlDescription& description, std::vector<Pin> pins,
                  const std::vector<PortName>& ports) {
  PinMap map{std::move(pins)};
  PinMapper(description, map, ports).map_all();
  return map;
}

}  // namespace flitloom::detail
