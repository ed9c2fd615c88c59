#include "transim/interpreter.hpp"

#include <fmt/core.h>

#include <cmath>
#include <utility>

namespace flitloom::detail::transim {
namespace {

constexpr std::size_t max_stretches = 40'000;
constexpr std::size_t max_printed = 100'000;
constexpr Word max_bytes = Word{1} << 31U;

[[noreturn]] void refuse_arithmetic(Word right) {
  throw Fault{right == 0 ? "division by zero" : "the result does not fit 64 bits"};
}

template <Op Which>
[[gnu::always_inline]] inline void apply(Word*& top) {
  const auto result = calculate(Which, top[-2], top[-1]);
  if (!result) [[unlikely]] {
    refuse_arithmetic(top[-1]);
  }
  (--top)[-1] = *result;
}

}  // namespace

Thread::Thread(const Program& program, const RunOptions& options, std::uint32_t id, Word* memory,
               Cache* cache)
    : program_(&program),
      process_(&program.processes[id]),
      memory_(memory),
      cache_(cache),
      stack_(program.stack_words),
      last_(process_->code.data()),
      random_(options.seed, fmt::format("process {}", id)),
      most_stretches_(options.timeline ? max_stretches / program.processes.size() : 0),
      account_{id} {}

const Instruction& Thread::run(Time now, std::uint64_t& loops) {
  const Instruction* const code = process_->code.data();
  const Instruction* next = code + next_;
  Word* top = stack_.data() + top_;
  while (true) {
    const Instruction& one = *(last_ = next++);
    switch (one.op) {
      case Op::push:
        *top++ = one.a;
        continue;
      case Op::load:
        *top++ = memory_[one.a];
        continue;
      case Op::store:
        memory_[one.a] = *--top;
        continue;
      case Op::load_at:
        top[-1] = memory_[one.a + top[-1]];
        continue;
      case Op::store_at:
        top -= 2;
        memory_[one.a + top[0]] = top[1];
        continue;
      case Op::index:
        if (top[-1] < 0 || top[-1] >= one.a) {
          throw Fault{fmt::format("the index {} is outside 0 to {}", top[-1], one.a - 1)};
        }
        top[-1] *= one.b;
        continue;
      case Op::jump:
        next = code + one.a;
        continue;
      case Op::jump_unless:
        next = *--top == 0 ? code + one.a : next;
        continue;
      case Op::jump_keeping:
        top[-1] == one.b ? void(next = code + one.a) : void(--top);
        continue;
      case Op::loop:
        if (loops-- == 0) {
          throw Fault{
              "this loop never lets time pass; add SERV or WAIT, or raise program.timeless_loops"};
        }
        next = code + one.a;
        continue;
      case Op::add:
        apply<Op::add>(top);
        continue;
      case Op::subtract:
        apply<Op::subtract>(top);
        continue;
      case Op::multiply:
        apply<Op::multiply>(top);
        continue;
      case Op::equal:
        apply<Op::equal>(top);
        continue;
      case Op::less:
        apply<Op::less>(top);
        continue;
      case Op::store_shared:
        top -= 2;
        cache_->store(static_cast<std::size_t>(one.a + top[0]), top[1]);
        continue;
      case Op::load_shared:
        if (const auto address = static_cast<std::size_t>(one.a + top[-1]); cache_->has(address)) {
          top[-1] = cache_->words[address];
          continue;
        }
        --next;
        break;
      case Op::end:
        next = code;
        account_.has_ended = one.a == 0;
        break;
      default:
        break;
    }
    top_ = static_cast<std::size_t>(top - stack_.data());
    if (one.op >= Op::load_shared && one.op != Op::end_line && one.op != Op::note) {
      next_ = static_cast<std::size_t>(next - code);
      return one;
    }
    act(one, now);
    top = stack_.data() + top_;
  }
}

// The instructions that are less common.
void Thread::act(const Instruction& instruction, Time now) {
  const auto push = [&](Word value) { stack_[top_++] = value; };
  const auto print = [&](bool note, std::string text) {
    account_.printed.size() < max_printed / program_->processes.size() + 100
        ? account_.printed.push_back({now, note, std::move(text)})
        : void(++account_.unprinted);
  };
  switch (instruction.op) {
    case Op::random: {
      const Word high = pop();
      const Word low = pop();
      const Word span = calculate(Op::subtract, high, low).value_or(-1);
      if (span < 0 || span >= none) {
        throw Fault{fmt::format("RAND({}, {}) needs a range of 1 to 2^32 - 1 values", low, high)};
      }
      return push(low + random_.below(static_cast<std::uint32_t>(span + 1)));
    }
    case Op::clock:
      return push(std::llround(static_cast<double>(now) *
                               program_->processors[process_->processor].mhz / 1e6));
    case Op::received:
      return push(received_);
    case Op::enable:
      return guards.push_back({static_cast<std::uint32_t>(instruction.a + pop()),
                               static_cast<std::size_t>(instruction.b)});
    case Op::print:
      line_ += fmt::format("{}{}", line_.empty() ? "" : " ", pop());
      return;
    case Op::end_line:
      return print(false, std::exchange(line_, {}));
    case Op::note:
      return print(true, program_->notes[static_cast<std::size_t>(instruction.a)]);
    case Op::forget_shared:
      return cache_->forget();
    case Op::no_choice:
      throw Fault{"no condition of this IF holds; add TRUE with SKIP"};
    case Op::check:
      return pop() == 0 ? throw Fault{"the assertion fails", true} : void();
    default: {
      const Word y = pop();
      const auto result = calculate(instruction.op, pop(), y);
      return result ? push(*result) : refuse_arithmetic(y);
    }
  }
}

Time Thread::pop_duration(Op op) {
  const Processor& processor = program_->processors[process_->processor];
  if (op == Op::device) {
    return processor.external.of(pop_bytes());
  }
  const Word accesses = op == Op::serve ? pop() : 0;
  const Word cycles = pop();
  if (cycles < 0 || accesses < 0) {
    throw Fault{fmt::format("a time cannot be negative, as {} is", std::min(cycles, accesses))};
  }
  return processor.time_of(static_cast<double>(cycles) +
                           processor.memory_factor * static_cast<double>(accesses));
}

Word Thread::pop_bytes() {
  const Word bytes = pop();
  if (bytes < 0 || bytes >= max_bytes) {
    throw Fault{fmt::format("a message has from 0 to 2^31 - 1 bytes, not {}", bytes)};
  }
  return bytes;
}

std::size_t Thread::missed_address() const {
  return static_cast<std::size_t>(last_->a + stack_[top_ - 1]);
}

void Thread::take_branch(const Guard& guard, Word value) {
  next_ = guard.branch;
  received_ = value;
  guards.clear();
}

void Thread::enter(Doing doing, Time time) {
  account_.times[static_cast<std::size_t>(account_.doing)] += time - account_.since;
  if (auto& line = account_.timeline; time > account_.since && line.size() < most_stretches_) {
    !line.empty() && line.back().doing == account_.doing
        ? void(line.back().to = time)
        : line.push_back({account_.since, time, account_.doing});
  }
  account_.doing = doing;
  account_.since = time;
}

void Thread::fail(const Fault& fault, Time now) {
  enter(Doing::inactive, now);
  account_.fault = fault.why;
  account_.assertion = fault.assertion;
}

Account Thread::account() const {
  Account account = account_;
  account.place = last_->place;
  if (last_->op == Op::input) {
    account.is_server = last_->b == 1;
    for (const Guard& guard : guards) {
      account.waits_for += (account.waits_for.empty() ? "input on " : " or ") +
                           (guard.channel == none ? "SKIP" : program_->channel_name(guard.channel));
    }
    account.waits_for = guards.empty() ? "an ALT without an open guard" : account.waits_for;
  } else if (last_->op == Op::send) {
    account.waits_for = "a receiver on " +
                        program_->channel_name(static_cast<std::uint32_t>(last_->a + stack_[top_]));
  } else if (last_->op == Op::acquire || last_->op == Op::barrier) {
    account.waits_for = last_->op == Op::acquire ? "a lock" : "the others at a barrier";
  }
  return account;
}

}  // namespace flitloom::detail::transim
