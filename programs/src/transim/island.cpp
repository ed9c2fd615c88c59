// Schedules the processes of each processor (Staroba, figure 1.3).
#include "transim/island.hpp"

#include <map>
#include <utility>

namespace flitloom::detail::transim {

Island::Island(Setup& setup, const Terminal<ChannelEvent>& terminal, const ProgramContext& context)
    : context_(context),
      program_(context.program),
      station_(setup, terminal),
      pending_work_(setup.recorder(context.pending_work)),
      memory_(program_.island_words[station_.address()]),
      loops_(context.options.timeless_loops) {
  std::map<std::uint32_t, std::uint32_t> cpus;
  for (std::uint32_t id = 0; id < program_.processes.size(); ++id) {
    const Processor& processor = context.processor_of(id);
    if (processor.island != station_.address()) {
      continue;
    }
    if (!shared_ && program_.has_shared_memory()) {
      shared_.emplace(program_, context.options.memory, true);
    }
    const std::uint32_t number = program_.processes[id].processor;
    const auto [cpu, fresh] = cpus.try_emplace(number, cpus.size());
    if (fresh) {
      cpus_.push_back({processor.time_of(processor.slice_cycles)});
    }
    index_[id] = tasks_.size();
    tasks_.push_back({{program_, context.options, id, memory_.data(),
                       shared_ ? &shared_->cache(number) : nullptr},
                      id,
                      cpu->second});
  }
  for (Task& one : tasks_) {
    if (one.thread.process().parent == none) {
      make_ready(one);
    }
  }
}

Tick Island::react(Reaction& reaction) {
  const Time tick = context_.options.tick;
  const Time end = std::min((reaction.now() + 1) * tick, context_.options.limit + 1);
  reaction_ = &reaction;
  const auto advance = [&](Time time) {
    loops_ = time > now_ ? context_.options.timeless_loops : loops_;
    now_ = std::max(now_, time);
  };
  try {
    station_.for_each_received(reaction, [&](Address from, const ChannelEvent& event) {
      reaction.record(pending_work_, PendingWork{event.kind == ChannelEvent::Kind::steal ? 0 : -1});
      if (!failed_) {
        advance(reaction.now() * tick);
        from >= context_.islands() && !context_.places.empty() ? arrivals_.push_back(event)
                                                               : hear(event);
      }
    });
    if (!arrivals_.empty()) {
      hear_arrivals();
    }
    while (!failed_ && !agenda_.empty() && agenda_.top().time < end) {
      const Event event = agenda_.top();
      agenda_.pop();
      advance(event.time);
      current_ = event.task;
      if (event.kind == Event::Kind::wake) {
        make_ready(*event.task);
      } else if (event.kind == Event::Kind::choose) {
        choose(*event.task);
      } else if (Cpu& cpu = cpus_[event.task->cpu]; cpu.due == now_) {
        attend(cpu, *event.task);
      }
    }
  } catch (const Fault& fault) {
    current_->thread.fail(fault, now_);
    failed_ = true;
    reaction.record(pending_work_, PendingWork{0, 1});
  }
  const bool busy = !failed_ && !agenda_.empty();
  if (busy != std::exchange(busy_, busy)) {
    reaction.record(pending_work_, PendingWork{busy ? 1 : -1});
  }
  return busy ? std::max(agenda_.top().time / tick, reaction.now() + 1) : never;
}

void Island::plan(Time time, Event::Kind kind, Task& task) {
  agenda_.push(
      {time, order_++ | (kind == Event::Kind::choose ? std::uint64_t{1} << 63U : 0), kind, &task});
}

void Island::sleep(Task& task, Doing doing, Time until) {
  task.thread.enter(doing, now_);
  plan(until, Event::Kind::wake, task);
}

void Island::make_ready(Task& task) {
  Cpu& cpu = cpus_[task.cpu];
  task.thread.enter(Doing::ready, now_);
  cpu.ready[task.thread.process().high ? 0 : 1].push_back(&task);
  call_on(cpu, task);
}

void Island::call_on(Cpu& cpu, Task& any) {
  if (std::exchange(cpu.due, now_) != now_) {
    plan(now_, Event::Kind::attend, any);
  }
}

// A process that is interrupted stays first in its queue, with the rest of its slice.
void Island::set_aside(Cpu& cpu) const {
  Task& task = *std::exchange(cpu.running, nullptr);
  const bool high = task.thread.process().high;
  task.thread.enter(Doing::ready, now_);
  if (!high && now_ >= cpu.slice_end) {
    cpu.ready[1].push_back(&task);
  } else {
    task.slice_left = high ? 0 : cpu.slice_end - now_;
    cpu.ready[high ? 0 : 1].push_front(&task);
  }
}

// Timeless code is never interrupted.
void Island::attend(Cpu& cpu, Task& any) {
  auto& [high, low] = cpu.ready;
  if (cpu.running != nullptr) {
    cpu.running->remaining -= now_ - cpu.since;
  }
  cpu.since = now_;
  while (cpu.running != nullptr || !high.empty() || !low.empty()) {
    if (cpu.running == nullptr) {
      auto& queue = high.empty() ? low : high;
      cpu.running = queue.front();
      queue.pop_front();
      cpu.running->thread.enter(Doing::executing, now_);
      const Time left = std::exchange(cpu.running->slice_left, 0);
      cpu.slice_end = now_ + (left > 0 ? left : cpu.slice);
    }
    Task& task = *cpu.running;
    const bool yields = !task.thread.process().high;
    if (task.remaining == 0) {
      step(task);
      cpu.running = task.thread.doing() == Doing::executing ? &task : nullptr;
    } else if (yields && (!high.empty() || (!low.empty() && now_ >= cpu.slice_end))) {
      set_aside(cpu);
    } else if (now_ < cpu.stolen_until) {
      set_aside(cpu);
      plan(cpu.due = cpu.stolen_until, Event::Kind::attend, any);
      return;
    } else {
      cpu.due = yields && !low.empty() ? std::min(now_ + task.remaining, cpu.slice_end)
                                       : now_ + task.remaining;
      plan(cpu.due, Event::Kind::attend, any);
      return;
    }
  }
  cpu.due = ~Time{0};
}

void Island::step(Task& task) {
  Thread& thread = (current_ = &task)->thread;
  const Instruction& instruction = thread.run(now_, loops_);
  switch (instruction.op) {
    case Op::serve:
      task.remaining = thread.pop_duration(Op::serve);
      return;
    case Op::wait:
      return sleep(task, Doing::timer, now_ + thread.pop_duration(Op::wait));
    case Op::device:
      return sleep(task, Doing::external, now_ + thread.pop_duration(Op::device));
    case Op::send:
      return send(task, instruction);
    case Op::input:
      return listen(task, instruction.a == 1);
    case Op::fork:
      for (const std::uint32_t child : program_.families[static_cast<std::size_t>(instruction.a)]) {
        thread.enter(Doing::split, now_);
        ++task.children;
        make_ready(this->task(child));
      }
      return;
    case Op::end:
      thread.enter(Doing::inactive, now_);
      if (const std::uint32_t parent = thread.process().parent;
          parent != none && --this->task(parent).children == 0) {
        make_ready(this->task(parent));
      }
      return;
    default:
      return use_memory(task, instruction);
  }
}

void Island::use_memory(Task& task, const Instruction& instruction) {
  Thread& thread = task.thread;
  const std::uint32_t processor = thread.process().processor;
  if (instruction.op == Op::load_shared) {
    sleep(task, Doing::memory, shared_->fetch(processor, thread.missed_address(), now_));
  } else if (instruction.op == Op::write_back) {
    sleep(task, Doing::memory, shared_->write_back(processor, now_));
  } else {
    const auto lock =
        static_cast<std::size_t>(instruction.op == Op::barrier ? 0 : instruction.a + thread.pop());
    thread.enter(Doing::memory, now_);
    for (const auto& [process, time] : shared_->synchronise(instruction.op, lock, task.id, now_)) {
      plan(time, Event::Kind::wake, this->task(process));
    }
  }
}

std::vector<Account> Island::accounts() const {
  std::vector<Account> found;
  found.reserve(tasks_.size());
  for (const Task& one : tasks_) {
    found.push_back(one.thread.account());
  }
  return found;
}

}  // namespace flitloom::detail::transim
