#include <algorithm>
#include <flitloom/rtl/detail/labels.hpp>
#include <unordered_map>

namespace flitloom::detail {
namespace {

class VcTransactor final : public Transactor {
 public:
  VcTransactor(const Setup& setup, const VcPorts& ports, const VcDesign& design,
               const TransactorOptions& options)
      : flit_in_(setup.inlet(ports.flit_in)),
        credit_in_(setup.inlet(ports.credit_in)),
        header_in_(setup.inlet(ports.header_in)),
        flit_out_(setup.outlet(ports.flit_out)),
        credit_out_(setup.outlet(ports.credit_out)),
        header_out_(setup.outlet(ports.header_out)),
        options_(options),
        vcs_(design.vcs),
        arriving_(flit_in_.lanes() * vcs_),
        leaving_(arriving_.size()) {
    for (unsigned port = 0; port < flit_in_.lanes(); ++port) {
      channels_.push_back(design.topology->channel({options.id, port}));
    }
  }

  void read_inputs(const Reaction& reaction, ConstPins /*out*/, Pins in) override {
    std::ranges::fill(in, PortPins());
    reaction.for_each_received(header_in_, [&](unsigned port, const Header& header) {
      arriving_[port * vcs_ + header.vc].add(label(header.packet));
      if (options_.sends) {
        headers_[key_of(label(header.packet))] = header;
      }
    });
    for (unsigned first = 0; first < arriving_.size(); first += word_bits) {
      for_each_bit(reaction.pulses(flit_in_, first / word_bits), [&](unsigned at) {
        arriving_[first + at].drive((first + at) % vcs_, options_.flit_bits,
                                    in[(first + at) / vcs_]);
      });
      for_each_bit(reaction.pulses(credit_in_, first / word_bits),
                   [&](unsigned at) { in[(first + at) / vcs_].back |= bit((first + at) % vcs_); });
    }
  }

  void hear(Cycle now, const Sent& sent) override {
    if (const unsigned port = header_out_.lane_of(sent.output); port < channels_.size()) {
      const auto header = sent.as<Header>();
      leaving_[port * vcs_ + header.vc].add(label(header.packet));
      return;
    }
    const bool flit = flit_out_.lane_of(sent.output) < channels_.size();
    if (!flit && credit_out_.lane_of(sent.output) >= channels_.size()) {
      return;  // The answer to a probe has no pins.
    }
    due_.push_back({now + sent.delay_ticks, (flit ? flit_out_ : credit_out_).lane_of(sent.output),
                    sent.as<Pulse>().wire, flit});
  }

  void model_outputs(Cycle now, ConstPins /*in*/, Pins out) override {
    std::ranges::fill(out, PortPins());
    for (const Due& due : due_) {
      if (due.cycle == now && due.flit) {
        leaving_[due.port * vcs_ + due.vc].drive(due.vc, options_.flit_bits, out[due.port]);
      } else if (due.cycle == now) {
        out[due.port].back |= bit(due.vc);
      }
    }
    std::erase_if(due_, [&](const Due& due) { return due.cycle == now; });
  }

  void send_outputs(Reaction& reaction, ConstPins out) override {
    for (unsigned port = 0; port < channels_.size(); ++port) {
      for_each_bit(out[port].back, [&](unsigned vc) {
        reaction.send_on(credit_out_, port, {static_cast<std::uint8_t>(vc)});
      });
      if (out[port].valid == 0) {
        continue;
      }
      const auto vc = static_cast<std::uint8_t>(lowest_bit(out[port].valid));
      reaction.send_on(flit_out_, port, {vc});
      if (out[port].head) {
        Header header = headers_.extract(key_of(out[port].header)).mapped();
        header.link_cycles += channels_[port].latency_cycles;
        header.hops = static_cast<std::uint16_t>(
            header.hops + (channels_[port].to == Channel::To::router ? 1 : 0));
        header.vc = vc;
        // A model downstream reads the dateline class here, where the RTL reads the channel.
        header.packet.set_phase(vc >= vcs_ / 2 ? 1 : 0);
        reaction.send_on(header_out_, port, header);
      }
    }
  }

 private:
  struct Due {
    Cycle cycle;
    unsigned port;
    unsigned vc;
    bool flit;
  };

  [[nodiscard]] PacketLabel label(const Packet& packet) const {
    return options_.has_endpoints ? vc_endpoint_label(packet) : label_of(packet);
  }

  Inlet<Pulse> flit_in_;
  Inlet<Pulse> credit_in_;
  Inlet<Header> header_in_;
  Outlet<Pulse> flit_out_;
  Outlet<Pulse> credit_out_;
  Outlet<Header> header_out_;
  TransactorOptions options_;
  unsigned vcs_;
  std::vector<Channel> channels_;
  std::vector<FlitQueue> arriving_;
  std::vector<FlitQueue> leaving_;  // Of the model, as is the next.
  std::vector<Due> due_;
  std::unordered_map<std::uint64_t, Header> headers_;  // What the pins leave out, such as times.
};

}  // namespace

void FlitQueue::drive(unsigned vc, unsigned flit_bits, PortPins& pins) {
  if (packets_.empty()) {
    throw RouterFault("a flit came without a header");
  }
  const PacketLabel label = packets_.front();
  pins.valid |= bit(vc);
  pins.head = index_ == 0;
  pins.header = pins.head ? label : PacketLabel();
  pins.data = payload(label, index_, flit_bits);
  if (++index_ == label.flits) {
    index_ = 0;
    packets_.erase(packets_.begin());
  }
}

std::unique_ptr<Transactor> make_transactor(const Setup& setup, const VcPorts& ports,
                                            const VcDesign& design,
                                            const TransactorOptions& options) {
  return std::make_unique<VcTransactor>(setup, ports, design, options);
}

}  // namespace flitloom::detail
