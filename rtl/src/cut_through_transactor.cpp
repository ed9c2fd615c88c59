#include <flitloom/rtl/detail/labels.hpp>
#include <unordered_map>

namespace flitloom {

std::uint64_t payload(const PacketLabel& label, unsigned index, unsigned flit_bits) {
  return detail::mix(detail::key_of(label) ^ std::uint64_t{index} << 54U ^ index) &
         detail::low_bits(flit_bits);
}

namespace detail {
namespace {

class CutThroughTransactor final : public Transactor {
 public:
  CutThroughTransactor(const Setup& setup, const CutThroughRouter& router,
                       const CutThroughDesign& design, const TransactorOptions& options)
      : step_in_(setup.inlet(router.step_in)),
        permission_in_(setup.inlet(router.permission_in)),
        step_out_(setup.outlet(router.step_out)),
        permission_out_(setup.outlet(router.permission_out)),
        options_(options),
        ports_(step_in_.lanes()) {
    for (unsigned port = 0; port < ports_.size(); ++port) {
      ports_[port].to_node = design.topology->channel({options.id, port}).to == Channel::To::node;
    }
  }

  void read_inputs(const Reaction& reaction, ConstPins out, Pins in) override {
    for (unsigned index = 0; index < ports_.size(); ++index) {
      Port& port = ports_[index];
      in[index] = {.back = reaction.received(permission_in_, index).size()};
      if (out[index].back != 0) {
        port.arriving.add(reaction.now() + 1, label(port.asking));
      }
      port.arriving.drive(reaction.now(), options_.flit_bits, in[index]);
      for (const Packet& packet : reaction.received(step_in_, index)) {
        port.asking = packet;
        in[index].head = true;
        in[index].header = label(packet);
      }
    }
  }

  void hear(Cycle now, const Sent& sent) override {
    if (const unsigned output = step_out_.lane_of(sent.output); output < ports_.size()) {
      ports_[output].step_cycle = now + sent.delay_ticks + 1;
      ports_[output].next_offer = label(sent.as<Packet>());
    } else {
      ports_[permission_out_.lane_of(sent.output)].permission_cycle = now + 1;
    }
  }

  void model_outputs(Cycle now, ConstPins in, Pins out) override {
    for (unsigned index = 0; index < ports_.size(); ++index) {
      Port& port = ports_[index];
      out[index] = {.back = port.permission_cycle == now + 1 ? 1U : 0U};
      if (in[index].back != 0) {
        port.leaving.add(now + 1, port.offer);
      }
      if (port.step_cycle == now + 1) {
        out[index].head = true;
        out[index].header = port.offer = port.next_offer;
        if (port.to_node) {
          port.leaving.add(now + consumption_cycles, port.offer);
        }
      }
      port.leaving.drive(now + 1, options_.flit_bits, out[index]);
    }
  }

  void send_outputs(Reaction& reaction, ConstPins out) override {
    for (unsigned index = 0; index < ports_.size(); ++index) {
      if (out[index].back != 0) {
        Packet packet = ports_[index].asking;
        if (packet.hops == 0) {
          packet.queued_cycles = static_cast<std::uint32_t>(reaction.now() - packet.generated - 1);
        }
        granted_[key_of(label(packet))] = packet;
        reaction.send_on(permission_out_, index, {});
      }
    }
    for (unsigned index = 0; index < ports_.size(); ++index) {
      if (out[index].head) {
        Packet packet = granted_.extract(key_of(out[index].header)).mapped();
        packet.hops = static_cast<std::uint16_t>(packet.hops + (ports_[index].to_node ? 0 : 1));
        reaction.send_on(step_out_, index, packet);
      }
    }
  }

 private:
  struct Port {
    bool to_node = false;
    Packet asking;
    FlitStream arriving;
    // Of the model.
    Cycle permission_cycle = never;
    Cycle step_cycle = never;
    PacketLabel next_offer;
    PacketLabel offer;
    FlitStream leaving;
  };

  [[nodiscard]] PacketLabel label(const Packet& packet) const {
    return options_.has_endpoints ? cut_through_endpoint_label(packet) : label_of(packet);
  }

  Inlet<Packet> step_in_;
  Inlet<Permission> permission_in_;
  Outlet<Packet> step_out_;
  Outlet<Permission> permission_out_;
  TransactorOptions options_;
  std::vector<Port> ports_;
  std::unordered_map<std::uint64_t, Packet> granted_;  // What the pins leave out, such as times.
};

}  // namespace

std::unique_ptr<Transactor> make_transactor(const Setup& setup, const CutThroughRouter& router,
                                            const CutThroughDesign& design,
                                            const TransactorOptions& options) {
  return std::make_unique<CutThroughTransactor>(setup, router, design, options);
}

}  // namespace detail
}  // namespace flitloom
