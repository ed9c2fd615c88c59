// The model behind pins. Its flits carry no data, so this keeps each packet's data on the side.
#include <algorithm>
#include <deque>
#include <flitloom/hw/virtual_channel/any_router.hpp>
#include <flitloom/kernel/detail/standalone_runner.hpp>
#include <flitloom/kernel/permanent.hpp>
#include <flitloom/rtl/detail/transactor.hpp>
#include <unordered_map>

namespace flitloom {
namespace {

using detail::ConstPins;
using detail::Pins;

Packet packet_of(const PacketLabel& label) {
  if (label.flits == 0) {
    throw RouterFault("a packet has no flits");
  }
  return {.source = label.source,
          .destination = label.destination,
          .sequence = label.tag,
          .flits = static_cast<std::uint16_t>(label.flits)};
}

class ModelCore : public RouterCore {
 public:
  ModelCore(detail::ComponentBase& router, const Topology& topology, RouterId id, unsigned vcs)
      : runner_(router),
        nodes_(topology.nodes()),
        vcs_(vcs),
        arriving_(topology.ports(id) * vcs),
        leaving_(arriving_.size()),
        asking_(topology.ports(id)) {}

  void clock(bool reset, ConstPins in, Pins out) final {
    if (reset) {
      transactor_ = make_transactor(runner_.restart());
      now_ = 0;
      data_.clear();
      std::ranges::fill(leaving_, std::deque<PacketLabel>());
      std::ranges::fill(out, PortPins());
      granted_ = 0;
      return;
    }
    for (unsigned port = 0; port < in.size(); ++port) {
      if (in[port].head &&
          std::max(in[port].header.destination, in[port].header.source) >= nodes_) {
        throw RouterFault("a header names a node that does not exist");
      }
      put(port, in[port]);
      keep_data(port, in[port]);
    }
    try {
      runner_.react(now_, [&](const detail::Sent& sent) { transactor_->hear(now_, sent); });
    } catch (const std::logic_error& error) {
      throw RouterFault(error.what());
    }
    transactor_->model_outputs(now_++, in, out);
    granted_ = 0;
    for (unsigned port = 0; port < out.size(); ++port) {
      granted_ |= out[port].back != 0 ? detail::bit(port) : 0;
      restore_data(port, out[port]);
    }
  }

 protected:
  detail::StandaloneRunner runner_;

 private:
  [[nodiscard]] virtual bool cuts_through() const = 0;
  virtual std::unique_ptr<detail::Transactor> make_transactor(const Setup& setup) const = 0;
  virtual void put(unsigned port, const PortPins& pins) = 0;

  [[nodiscard]] unsigned channel(unsigned port, const PortPins& pins) const {
    return port * vcs_ + (pins.valid == 0 ? 0 : detail::lowest_bit(pins.valid) % vcs_);
  }

  // A cut-through header comes ahead, while the flits of the packet before still arrive.
  void keep_data(unsigned port, const PortPins& pins) {
    std::uint64_t& arriving = arriving_[channel(port, pins)];
    if (pins.head && !cuts_through()) {
      arriving = detail::key_of(pins.header);
    }
    if (pins.valid != 0) {
      data_[arriving].push_back(pins.data);
    }
    if (cuts_through()) {
      arriving = (granted_ >> port & 1U) != 0 ? asking_[port] : arriving;
      asking_[port] = pins.head ? detail::key_of(pins.header) : asking_[port];
    }
  }

  void restore_data(unsigned port, PortPins& pins) {
    std::deque<PacketLabel>& packets = leaving_[channel(port, pins)];
    if (pins.head) {
      packets.push_back(pins.header);
    }
    if (pins.valid == 0) {
      return;
    }
    const auto flits = data_.find(detail::key_of(packets.front()));
    if (flits == data_.end()) {
      throw RouterFault("a flit did not arrive in time");
    }
    pins.data = flits->second.front();
    if (flits->second.pop_front(); flits->second.empty()) {
      data_.erase(flits);
    }
    if (--packets.front().flits == 0) {
      packets.pop_front();
    }
  }

  std::unique_ptr<detail::Transactor> transactor_;
  NodeId nodes_;
  unsigned vcs_;
  Cycle now_ = 0;
  std::unordered_map<std::uint64_t, std::deque<std::uint64_t>> data_;
  std::vector<std::uint64_t> arriving_;  // By channel, as is the next.
  std::vector<std::deque<PacketLabel>> leaving_;
  std::vector<std::uint64_t> asking_;
  std::uint64_t granted_ = 0;
};

class CutThroughCore final : public ModelCore {
 public:
  CutThroughCore(CutThroughRouter& router, const CutThroughDesign& design,
                 const detail::TransactorOptions& options)
      : ModelCore(router, *design.topology, options.id, 1),
        router_(router),
        design_(design),
        options_(options) {
    for (unsigned port = 0; port < design.topology->ports(options.id); ++port) {
      router.step_in(make_permanent<Link<Packet>>());
      router.step_out(make_permanent<Link<Packet>>());
      router.permission_in(make_permanent<Link<Permission>>());
      router.permission_out(make_permanent<Link<Permission>>());
    }
  }

 private:
  [[nodiscard]] bool cuts_through() const override { return true; }

  std::unique_ptr<detail::Transactor> make_transactor(const Setup& setup) const override {
    return detail::make_transactor(setup, router_, design_, options_);
  }

  void put(unsigned port, const PortPins& pins) override {
    if (pins.head) {
      runner_.put(router_.step_in, port, packet_of(pins.header));
    }
    if (pins.back != 0) {
      runner_.put(router_.permission_in, port, Permission());
    }
  }

  CutThroughRouter& router_;
  CutThroughDesign design_;
  detail::TransactorOptions options_;
};

class VcCore final : public ModelCore {
 public:
  VcCore(detail::AnyVcRouter& router, const VcDesign& design,
         const detail::TransactorOptions& options)
      : ModelCore(router.component(), *design.topology, options.id, design.vcs),
        ports_(router.ports),
        design_(design),
        options_(options) {
    for (unsigned port = 0; port < design.topology->ports(options.id); ++port) {
      router.ports.in(make_permanent<VcChannel>(1U, 1U, 1U, design.vcs));
      router.ports.out(make_permanent<VcChannel>(1U, 1U, 1U, design.vcs));
    }
  }

 private:
  [[nodiscard]] bool cuts_through() const override { return false; }

  std::unique_ptr<detail::Transactor> make_transactor(const Setup& setup) const override {
    return detail::make_transactor(setup, ports_, design_, options_);
  }

  void put(unsigned port, const PortPins& pins) override {
    const std::uint64_t channels = detail::low_bits(design_.vcs);
    detail::for_each_bit(pins.valid & channels, [&](unsigned vc) {
      const auto wire = static_cast<std::uint8_t>(vc);
      runner_.put(ports_.flit_in, port, Pulse{wire});
      if (pins.head) {
        Header header{.packet = packet_of(pins.header), .vc = wire};
        header.packet.set_phase(vc >= design_.vcs / 2 ? 1 : 0);
        runner_.put(ports_.header_in, port, header);
      }
    });
    detail::for_each_bit(pins.back & channels, [&](unsigned vc) {
      runner_.put(ports_.credit_in, port, Pulse{static_cast<std::uint8_t>(vc)});
    });
  }

  const VcPorts& ports_;
  VcDesign design_;
  detail::TransactorOptions options_;
};

}  // namespace

std::unique_ptr<RouterCore> make_model_core(const char* name, const RouterDesign& design,
                                            RouterId id, unsigned flit_bits) {
  const detail::TransactorOptions options{id, flit_bits, false};
  if (const auto* channels = std::get_if<VcDesign>(&design)) {
    channels->check();
    return std::make_unique<VcCore>(
        detail::make_vc_router(name, std::make_shared<VcDesign>(*channels), id), *channels,
        options);
  }
  const auto& queues = std::get<CutThroughDesign>(design);
  return std::make_unique<CutThroughCore>(
      make_permanent<CutThroughRouter>(name, std::make_shared<CutThroughDesign>(queues), id,
                                       CutThroughRouter::Parts::unbuilt),
      queues, options);
}

}  // namespace flitloom
