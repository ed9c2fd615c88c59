#include <algorithm>
#include <flitloom/kernel/detail/standalone_runner.hpp>

#include "graph.hpp"

namespace flitloom::detail {
namespace {

class Relay final : public MessageSink {
 public:
  explicit Relay(const Listener& listener) : listener_(listener) {}

  void post(std::uint32_t route, Tick delay_ticks, std::span<const std::byte> message) override {
    listener_({route, delay_ticks, message});
  }

 private:
  const Listener& listener_;
};

}  // namespace

StandaloneRunner::StandaloneRunner(ComponentBase& component) : component_(component) {
  ComponentBase::adopt_part(component);
}

Setup StandaloneRunner::restart() {
  const Vertex vertex = read_alone(component_);
  routes_.assign(vertex.edge_count, {});
  mailbox_.assign(vertex.mailbox_bytes + sizeof(std::uint64_t), {});
  mail_.clear();
  PartitionStore& memory = store_.emplace(1, 1).add_partition();
  state_ = store_->create(component_, memory);
  return {component_, *store_, memory};
}

void StandaloneRunner::put(unsigned mask_bit, std::span<const std::byte> message) {
  mailbox_[mask_bit / 8] |= std::byte{1} << mask_bit % 8;
  mail_[mask_bit].assign(message.begin(), message.end());
}

void StandaloneRunner::react(Tick now, const Listener& listener) {
  std::vector<Bag> bags;
  bags.reserve(mail_.size());
  for (const auto& [mask_bit, message] : mail_) {
    bags.push_back({lane_key(0, mask_bit), message.data(), 1});
  }
  Relay relay(listener);
  ReactionContext context;
  context.now = now;
  context.mailbox = context.ahead[0].bytes = mailbox_.data();
  context.routes = context.own_routes = routes_.data();
  context.bags = bags;
  context.sink = &relay;
  component_.behaviour().react(state_, context);
  std::ranges::fill(mailbox_, std::byte{0});
  mail_.clear();
}

}  // namespace flitloom::detail
