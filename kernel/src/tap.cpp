#include <flitloom/kernel/detail/tap.hpp>
#include <utility>

namespace flitloom::detail {
namespace {

/// While it lives, every message takes the slow path, which leads here.
class Diversion final : public MessageSink {
 public:
  Diversion(ReactionContext& context, const Listener& listener, bool deliver)
      : context_(context),
        listener_(listener),
        deliver_(deliver),
        sink_(std::exchange(context.sink, this)),
        reach_ticks_(std::exchange(context.reach_ticks, 0)) {}

  ~Diversion() override {
    context_.sink = sink_;
    context_.reach_ticks = reach_ticks_;
  }

  void post(std::uint32_t route, Tick delay_ticks, std::span<const std::byte> message) override {
    listener_({route - static_cast<unsigned>(context_.own_routes - context_.routes), delay_ticks,
               message});
    if (deliver_) {
      context_.reach_ticks = reach_ticks_;
      sink_->post(route, delay_ticks, message);
      context_.reach_ticks = 0;
    }
  }

 private:
  ReactionContext& context_;
  const Listener& listener_;
  bool deliver_;
  MessageSink* sink_;
  Tick reach_ticks_;
};

}  // namespace

Tick Original::react(Reaction& reaction, const Listener& listener, bool deliver) {
  const Diversion diversion(reaction.context_, listener, deliver);
  return behaviour_.react(state_, reaction.context_);
}

}  // namespace flitloom::detail
