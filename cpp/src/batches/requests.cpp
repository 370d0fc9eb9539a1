#include "batches/requests.hpp"

namespace fastswarm::detail {

Requests::Requests(const Setup& setup)
    : setup_(setup),
      values_(setup.options.pareto ? setup.options.pareto->maximize.size() : 1),
      outputs_(setup.returned.count()) {
  if (setup.remembers()) memory_.emplace(setup);
}

void Requests::resize(std::size_t size) {
  points_ = Matrix(size, setup_.space.dimension);
  replies_.resize(size);
  entries_.resize(size);
  answers_.resize(size);
}

void Requests::gather(const Points& places, std::size_t first, const std::uint8_t* barred,
                      bool insist) {
  ++round_;
  first_ = first;
  last_ = first + places.count;
  slots_.clear();
  for (std::size_t slot = first_; slot < last_; ++slot) {
    double* const x = points_[size()];
    setup_.mapping.to_user(places[slot - first].data(), x);
    const bool is_barred = barred[slot] != 0;
    // A barred point is worth remembering only as one of a finite number.
    const bool is_kept = memory_ && (!is_barred || setup_.space.continuous.empty());
    Memory::Entry* const entry = entries_[slot] = is_kept ? &memory_->entry(x) : nullptr;
    if (is_barred) continue;
    if (is_kept && !insist && (entry->is_answered || entry->asked_in == round_)) continue;
    if (is_kept) entry->asked_in = round_;
    slots_.push_back(slot);
  }
}

void Requests::check(const Answer& reply) {
  if (reply.values.empty()) return;
  const std::size_t values = reply.values.size();
  if (setup_.options.pareto) {
    require(values_ == 0 || values == values_, "the objective must return ", values_,
            " values at every point, got ", values);
    require(values > 1, "pareto needs several values from the objective, got one: use minimize");
    require(values <= 10, "pareto takes 2 to 10 objectives, got ", values);
    require(static_cast<std::int64_t>(values) <= setup_.options.pareto->front_size,
            "front_size must be at least the number of objectives, ", values, ", to keep the ends");
    values_ = values;
  }
  require(values == values_, "the objective must return one number, got ", values,
          ". For several objectives, use pareto");
  const std::size_t outputs = reply.outputs.size();
  require(!setup_.returned.empty() || outputs == 0,
          "the objective has outputs, but there is no Returned among the constraints");
  if (setup_.returned.empty()) return;
  require(outputs > 0, "with Returned, the objective must give outputs beside its value");
  require(outputs_ == 0 || outputs == outputs_, "the objective gave ", outputs, " outputs, but ",
          setup_.returned.count() > 0 ? "Returned has limits for " : "before that it gave ",
          outputs_);
  outputs_ = outputs;
}

void Requests::take(std::size_t count) {
  std::size_t next = 0;
  for (std::size_t slot = first_; slot < slot_of(count); ++slot) {
    Answer& answer = answers_[slot];
    Memory::Entry* const entry = entries_[slot];
    if (slot == slot_of(next)) {
      std::swap(answer, replies_[next++]);
      for (std::size_t k = 0; k < answer.values.size(); ++k) answer.values[k] *= setup_.sign(k);
      if (answer.values.empty()) answer.outputs.clear();
      idle_ = 0;
    } else {
      answer = entry != nullptr ? entry->answer : Answer{};
      ++idle_;
    }
    if (entry != nullptr && !entry->is_answered) memory_->keep(*entry, answer);
  }
}

bool Requests::is_exhausted() const {
  const auto patience = 10'000 * static_cast<std::int64_t>(setup_.space.dimension);
  const bool will_complete = memory_ && setup_.space.size() <= 1e6;
  return (memory_ && memory_->is_complete()) || (idle_ >= patience && !will_complete);
}

bool Requests::forget_failures() {
  if (!memory_ || !memory_->forget_failures()) return false;
  idle_ = 0;
  return true;
}

void Requests::transfer(Archive archive) {
  if (!archive.includes("idle")) {  // the run was begun by a release that had no memory
    memory_.reset();
    return;
  }
  archive.count("idle", idle_);
  if (const auto& pareto = setup_.options.pareto) {
    archive.count("values", values_, 10);
    require(pareto->maximize.empty() || values_ == pareto->maximize.size(),
            "the number of objectives differs");
  }
  archive.count("outputs", outputs_, 100'000'000);
  if (archive.is_reading() && !archive.has("memory")) memory_.reset();
  if (memory_) memory_->transfer(archive.section("memory"), values_, outputs_);
}

}  // namespace fastswarm::detail
