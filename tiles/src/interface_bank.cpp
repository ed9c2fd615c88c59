#include <flitloom/hw/virtual_channel/detail/timing.hpp>
#include <flitloom/tiles/detail/interface_bank.hpp>
#include <vector>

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
        channels(setup.array<Arriving>(nodes.size() * own_design.vcs)) {
    for (std::size_t index = 0; index < channels.size(); ++index) {
      channels[index].node = static_cast<std::uint16_t>(index / design->vcs);
    }
  }

  /// Consumes the flits of 64 channels, and returns those in which it was a tail.
  std::uint64_t consume(Reaction& reaction, unsigned word) {
    const std::uint64_t flits = reaction.pulses(flit_in, word);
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
    note_arrival(arrivals, *design, pipeline_cycles, pool[packet].header, channel.node);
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
  std::vector<GroupArrival> arrivals;
  std::uint64_t header_balance = 0;
};

VcInterfaceBank::VcInterfaceBank(Setup& setup, const VcPorts& ports, const VcDesign& design,
                                 std::span<const NodeId> nodes)
    : parts_(std::make_shared<Parts>(setup, ports, design, nodes)) {}

std::span<const GroupArrival> VcInterfaceBank::begin_cycle(Reaction& reaction) {
  Parts& bank = *parts_;
  reaction.for_each_received(bank.header_in, [&](unsigned node, const Header& header) {
    const PacketId packet = bank.pool.take();
    bank.pool[packet].header = header;
    bank.pool[packet].header.packet.hops = header.hops;
    bank.pool.push(bank.channels[node * bank.design->vcs + header.vc].packets, packet);
    --bank.header_balance;
  });
  bank.arrivals.clear();
  for (unsigned word = 0; word * word_bits < bank.channels.size(); ++word) {
    for_each_bit(reaction.pulses(bank.credit_in, word),
                 [&](unsigned place) { bank.senders.add_credit(word * word_bits + place); });
    for_each_bit(bank.consume(reaction, word),
                 [&](unsigned place) { bank.finish(bank.channels[word * word_bits + place]); });
  }
  return bank.arrivals;
}

bool VcInterfaceBank::can_inject(std::uint32_t node) const {
  return parts_->senders.can_inject(node);
}

void VcInterfaceBank::inject(std::uint32_t node, const Packet& packet) {
  parts_->senders.inject(node, packet, parts_->pool);
}

GroupCycleEnd VcInterfaceBank::end_cycle(Reaction& reaction) {
  Parts& bank = *parts_;
  const std::size_t words = divide_up(bank.channels.size(), word_bits);
  std::array<std::uint64_t, Allocator::max_size / word_bits> flits;
  flits[0] = 0;
  std::fill_n(flits.begin() + 1, words - 1, 0);
  const auto freed = bank.senders.transmit(
      reaction.now(), bank.pool,
      [&](unsigned node, std::uint8_t vc, PacketId packet) {
        const Header& header = bank.pool[packet].header;
        reaction.send_on(bank.header_out, node,
                         make_header(header.packet, header.link_cycles, 0, vc));
        bank.pool.release(packet);
        ++bank.header_balance;
      },
      [&flits, vcs = bank.design->vcs](unsigned node, unsigned vc) {
        flits[(node * vcs + vc) / word_bits] |= bit((node * vcs + vc) % word_bits);
      });
  for (unsigned word = 0; word < words; ++word) {
    reaction.send_pulses(bank.flit_out, word, flits[word]);
  }
  return {bank.senders.busy() ? reaction.now() + 1 : never, freed};
}

std::uint64_t VcInterfaceBank::packet_balance() const {
  return parts_->pool.size() + parts_->header_balance;
}

}  // namespace flitloom::detail
