// Rendezvous. The receiver's island matches the two ends, and the transfer starts when both are
// ready.
#include <algorithm>
#include <utility>

#include "transim/island.hpp"

namespace flitloom::detail::transim {

void Island::post(Address to, const ChannelEvent& event) {
  if (to == station_.address()) {
    hear(event);
    return;
  }
  station_.send(*reaction_, to, event);
  reaction_->record(pending_work_, PendingWork{1});
}

void Island::hear(const ChannelEvent& event) {
  if (event.kind == ChannelEvent::Kind::steal) {
    Cpu& cpu = cpus_[task(event.sender).cpu];
    cpu.stolen_until = std::max(cpu.stolen_until, now_) + event.end;
    call_on(cpu, task(event.sender));
  } else if (event.kind == ChannelEvent::Kind::offer) {
    Line& line = lines_[event.channel];
    if (line.offer) {
      throw Fault{"two processes send at once on " + program_.channel_name(event.channel) + ": " +
                  program_.processes[line.offer->sender].name + " and " +
                  program_.processes[event.sender].name};
    }
    line.offer = event;
    if (line.listener != nullptr) {
      plan(now_, Event::Kind::choose, *line.listener);
    }
  } else {
    // One event serves both ends if they are on this island.
    const bool internal =
        program_.processes[event.sender].processor == program_.processes[event.receiver].processor;
    const Time end = std::max(event.end, now_);
    for (const std::uint32_t process : {event.sender, event.receiver}) {
      if (context_.processor_of(process).island == station_.address()) {
        task(process).thread.enter(internal ? Doing::internal : Doing::external, event.start);
        plan(end, Event::Kind::wake, task(process));
      }
    }
    if (context_.processor_of(event.receiver).island == station_.address()) {
      lines_[event.channel].account.transfers += end - event.start;
    }
  }
}

// They come group by group, but no result may depend on how the nodes are grouped.
void Island::hear_arrivals() {
  if (arrivals_.size() > 1) {
    std::ranges::stable_sort(arrivals_, {}, [&](const ChannelEvent& event) {
      return context_.processor_of(event.receiver).port;
    });
  }
  for (const ChannelEvent& event : arrivals_) {
    hear(event);
  }
  arrivals_.clear();
}

void Island::send(Task& task, const Instruction& instruction) {
  ChannelEvent offer{.sender = task.id, .bytes = task.thread.pop_bytes(), .start = now_};
  offer.value = task.thread.pop();
  offer.channel = static_cast<std::uint32_t>(instruction.a + task.thread.pop());
  task.thread.enter(Doing::channel, now_);
  const std::uint32_t island = program_.channels[offer.channel].island;
  post(island == none ? station_.address() : island, offer);
}

void Island::listen(Task& task, bool alt) {
  task.thread.enter(alt ? Doing::alt : Doing::channel, now_);
  for (const Thread::Guard& guard : task.thread.guards) {
    if (guard.channel != none) {
      if (const Task* other = std::exchange(lines_[guard.channel].listener, &task);
          other != nullptr && other != &task) {
        throw Fault{"two processes receive at once on " + program_.channel_name(guard.channel)};
      }
    }
  }
  plan(now_, Event::Kind::choose, task);
}

void Island::choose(Task& task) {
  const auto& guards = task.thread.guards;
  const auto chosen = std::ranges::find_if(guards, [&](const Thread::Guard& guard) {
    return guard.channel == none || lines_[guard.channel].offer;
  });
  if (chosen == guards.end()) {
    return;
  }
  for (const Thread::Guard& guard : guards) {
    if (guard.channel != none) {
      lines_[guard.channel].listener = nullptr;
    }
  }
  if (chosen->channel == none) {
    task.thread.take_branch(*chosen, 0);
    return make_ready(task);
  }
  Line& line = lines_[chosen->channel];
  ChannelEvent event = std::exchange(line.offer, {}).value_or(ChannelEvent());
  const Time start = std::max(event.start, task.thread.since());
  ChannelAccount& account = line.account;
  account.channel = event.channel;
  ++account.messages;
  account.bytes += static_cast<std::uint64_t>(event.bytes);
  account.sender_waits += start - std::exchange(event.start, start);
  account.receiver_waits += start - task.thread.since();
  task.thread.take_branch(*chosen, event.value);
  event.receiver = task.id;

  const auto cost = program_.cost(event.channel, program_.processes[event.sender].processor,
                                  task.thread.process().processor);
  if (!cost) {
    event.kind = ChannelEvent::Kind::expect;
    post(context_.carrier_of(event.receiver), event);
    event.kind = ChannelEvent::Kind::transmit;
    return post(context_.carrier_of(event.sender), event);
  }
  event.kind = ChannelEvent::Kind::done;
  event.end = start + cost->of(event.bytes);
  hear(event);
  if (const Address other = context_.processor_of(event.sender).island;
      other != station_.address()) {
    post(other, event);
  }
}

std::vector<ChannelAccount> Island::channel_accounts() const {
  std::vector<ChannelAccount> found;
  for (const auto& [channel, line] : lines_) {
    if (line.account.messages > 0) {
      found.push_back(line.account);
    }
  }
  return found;
}

}  // namespace flitloom::detail::transim
