#include <flitloom/hw/virtual_channel/detail/timing.hpp>
#include <flitloom/tiles/detail/interface_bank.hpp>
#include <optional>
#include <vector>

#include "class_senders.hpp"
#include "receive_gate.hpp"
#include "senders.hpp"

namespace flitloom::detail {

struct VcInterfaceBank::Parts {
  /// A channel into a node.
  struct Arriving {
    PacketQueue packets;
    std::uint16_t flits;  ///< Those of the first packet that have come.
    std::uint16_t node;
  };

  Parts(Setup& setup, const VcPorts& ports, const VcDesign& own_design,
        std::span<const NodeId> nodes)
      : flit_in(setup.inlet(ports.flit_in)),
        credit_in(setup.inlet(ports.credit_in)),
        header_in(setup.inlet(ports.header_in)),
        flit_out(setup.outlet(ports.flit_out)),
        credit_out(setup.outlet(ports.credit_out)),
        header_out(setup.outlet(ports.header_out)),
        design(&own_design),
        pipeline_cycles(own_design.pipeline_cycles()),
        senders(setup, own_design, nodes),
        channels(setup.array<Arriving>(nodes.size() * own_design.vcs)),
        sent_flits(setup.array<std::uint64_t>(divide_up(channels.size(), word_bits))) {
    if (design->classes() > 1) {
      class_senders.emplace(own_design, nodes);
    }
    for (std::size_t index = 0; index < channels.size(); ++index) {
      channels[index].node = static_cast<std::uint16_t>(index / design->vcs);
    }
  }

  /// `pass(word, flits)` gives those of 64 channels' flits that the nodes take.
  template <class Pass>
  std::span<const GroupArrival> receive(Reaction& reaction, Pass pass) {
    reaction.for_each_received(header_in, [&](unsigned node, const Header& header) {
      const PacketId packet = pool.take();
      pool[packet].header = header;
      pool[packet].header.packet.hops = header.hops;
      pool.push(channels[node * design->vcs + header.vc].packets, packet);
      --header_balance;
    });
    arrivals.clear();
    for (unsigned word = 0; word * word_bits < channels.size(); ++word) {
      for_each_bit(reaction.pulses(credit_in, word), [&](unsigned place) {
        class_senders ? class_senders->add_credit(word * word_bits + place)
                      : senders.add_credit(word * word_bits + place);
      });
      for_each_bit(consume(reaction, word, pass(word, reaction.pulses(flit_in, word))),
                   [&](unsigned place) { finish(channels[word * word_bits + place]); });
    }
    return arrivals;
  }

  template <class AnySenders>
  GroupCycleEnd transmit(Reaction& reaction, AnySenders& own) {
    if (!own.busy()) {
      return {gate.holds_flits() ? reaction.now() + 1 : never, {}};
    }
    const auto freed = own.transmit(
        reaction.now(), pool,
        [&](unsigned node, std::uint8_t vc, PacketId packet) {
          const Header& header = pool[packet].header;
          reaction.send_on(header_out, node, make_header(header.packet, header.link_cycles, 0, vc));
          pool.release(packet);
          ++header_balance;
        },
        [flits = sent_flits.data(), vcs = design->vcs](unsigned node, unsigned vc) {
          flits[(node * vcs + vc) / word_bits] |= bit((node * vcs + vc) % word_bits);
        });
    for (unsigned word = 0; word < sent_flits.size(); ++word) {
      reaction.send_pulses(flit_out, word, std::exchange(sent_flits[word], 0));
    }
    return {own.busy() || gate.holds_flits() ? reaction.now() + 1 : never, freed};
  }

  /// Consumes flits of 64 channels, and returns those in which it was a tail.
  std::uint64_t consume(Reaction& reaction, unsigned word, std::uint64_t flits) {
    reaction.send_pulses(credit_out, word, flits);
    std::uint64_t tails = 0;
    for_each_bit(flits, [&](unsigned place) {
      Arriving& channel = channels[word * word_bits + place];
      const bool tail = ++channel.flits >= pool[channel.packets.first].header.packet.flits;
      tails |= std::uint64_t{tail} << place;
    });
    return tails;
  }

  void finish(Arriving& channel) {
    if (channel.packets.first == 0) [[unlikely]] {
      refuse_headless_flit();
    }
    const PacketId packet = pool.pop(channel.packets);
    const Header& header = pool[packet].header;
    note_arrival(arrivals, *design, pipeline_cycles, header, channel.node, header.vc);
    pool.release(packet);
    channel.flits = 0;
  }

  Inlet<Pulse> flit_in;
  Inlet<Pulse> credit_in;
  Inlet<Header> header_in;
  Outlet<Pulse> flit_out;
  Outlet<Pulse> credit_out;
  Outlet<Header> header_out;
  const VcDesign* design;
  Cycle pipeline_cycles;
  PacketPool pool;
  Senders senders;
  std::span<Arriving> channels;
  std::span<std::uint64_t> sent_flits;        // A bit for each channel; empty between reactions.
  std::optional<ClassSenders> class_senders;  // In place of the senders.
  ReceiveGate gate;
  std::vector<GroupArrival> arrivals;
  std::uint64_t header_balance = 0;
};

VcInterfaceBank::VcInterfaceBank(Setup& setup, const VcPorts& ports, const VcDesign& design,
                                 std::span<const NodeId> nodes)
    : parts_(std::make_shared<Parts>(setup, ports, design, nodes)) {}

std::span<const GroupArrival> VcInterfaceBank::begin_cycle(Reaction& reaction) {
  return parts_->receive(reaction, [](unsigned /*word*/, std::uint64_t flits) { return flits; });
}

std::span<const GroupArrival> VcInterfaceBank::begin_cycle(Reaction& reaction, ReceiveRoom room) {
  Parts& bank = *parts_;
  if (bank.gate.words() == 0) [[unlikely]] {
    bank.gate = ReceiveGate(bank.channels.size());
  }
  return bank.receive(reaction, [&](unsigned word, std::uint64_t flits) {
    return bank.gate.pass(word, flits, room);
  });
}

unsigned VcInterfaceBank::unsent_flits(std::uint32_t sender) const {
  const Parts& bank = *parts_;
  return bank.class_senders ? bank.class_senders->unsent_flits(sender)
                            : bank.senders.unsent_flits(sender);
}

bool VcInterfaceBank::can_inject(std::uint32_t sender) const { return unsent_flits(sender) == 0; }

void VcInterfaceBank::inject(std::uint32_t sender, const Packet& packet) {
  Parts& bank = *parts_;
  bank.class_senders ? bank.class_senders->inject(sender, packet, bank.pool)
                     : bank.senders.inject(sender, packet, bank.pool);
}

GroupCycleEnd VcInterfaceBank::end_cycle(Reaction& reaction) {
  Parts& bank = *parts_;
  return bank.class_senders ? bank.transmit(reaction, *bank.class_senders)
                            : bank.transmit(reaction, bank.senders);
}

std::uint64_t VcInterfaceBank::packet_balance() const {
  return parts_->pool.size() + parts_->header_balance;
}

}  // namespace flitloom::detail
