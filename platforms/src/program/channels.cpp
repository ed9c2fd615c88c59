// Rendezvous. The receiver's island matches the two ends, and the transfer starts when both are
// ready.
#include <algorithm>
#include <utility>

#include "program/island.hpp"

namespace flitloom::detail::transim {

void Island::post(Address to, const Letter& letter) {
  if (to == station_.address()) {
    hear(letter);
    return;
  }
  station_.send(*reaction_, to, letter);
  reaction_->record(unrest_, Unrest{1});
}

void Island::hear(const Letter& letter) {
  if (letter.kind == Letter::Kind::steal) {
    Cpu& cpu = cpus_[task(letter.sender).cpu];
    cpu.stolen_until = std::max(cpu.stolen_until, now_) + letter.end;
    call_on(cpu, task(letter.sender));
  } else if (letter.kind == Letter::Kind::offer) {
    Line& line = lines_[letter.channel];
    if (line.offer) {
      throw Fault{"two processes send at once on " + program_.channel_name(letter.channel) + ": " +
                  program_.processes[line.offer->sender].name + " and " +
                  program_.processes[letter.sender].name};
    }
    line.offer = letter;
    if (line.listener != nullptr) {
      plan(now_, Event::Kind::choose, *line.listener);
    }
  } else {
    // One letter serves both ends if they are on this island.
    const bool internal = program_.processes[letter.sender].processor ==
                          program_.processes[letter.receiver].processor;
    const Time end = std::max(letter.end, now_);
    for (const std::uint32_t process : {letter.sender, letter.receiver}) {
      if (stage_.processor_of(process).island == station_.address()) {
        task(process).thread.enter(internal ? Doing::internal : Doing::external, letter.start);
        plan(end, Event::Kind::wake, task(process));
      }
    }
    if (stage_.processor_of(letter.receiver).island == station_.address()) {
      lines_[letter.channel].account.transfers += end - letter.start;
    }
  }
}

void Island::send(Task& task, const Instruction& instruction) {
  Letter offer{.sender = task.id, .bytes = task.thread.pop_bytes(), .start = now_};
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
  Letter letter = std::exchange(line.offer, {}).value_or(Letter());
  const Time start = std::max(letter.start, task.thread.since());
  ChannelAccount& account = line.account;
  account.channel = letter.channel;
  ++account.messages;
  account.bytes += static_cast<std::uint64_t>(letter.bytes);
  account.sender_waits += start - std::exchange(letter.start, start);
  account.receiver_waits += start - task.thread.since();
  task.thread.take_branch(*chosen, letter.value);
  letter.receiver = task.id;

  const auto cost = program_.cost(letter.channel, program_.processes[letter.sender].processor,
                                  task.thread.process().processor);
  if (!cost) {
    letter.kind = Letter::Kind::expect;
    post(stage_.carrier_of(letter.receiver), letter);
    letter.kind = Letter::Kind::transmit;
    return post(stage_.carrier_of(letter.sender), letter);
  }
  letter.kind = Letter::Kind::done;
  letter.end = start + cost->of(letter.bytes);
  hear(letter);
  if (const Address other = stage_.processor_of(letter.sender).island;
      other != station_.address()) {
    post(other, letter);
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
