#pragma once

#include "stages/stage.hpp"

namespace fastswarm::detail {

/// The collective local unimodal search (Arasomwan and Adewumi 2014, Algorithm 1). Each radius
/// depends on the trial before, so its batches hold one point.
class ClusStage final : public Stage {
 public:
  explicit ClusStage(const Scene& scene);

  void begin(const Progress&) override;
  void propose(std::size_t, std::size_t) override;
  void accept(std::size_t, std::size_t, const Outcomes& outcomes) override;
  void transfer(Archive archive) override;

 private:
  bool finish_sweep() override { return made_ >= settings_.trials; }

  const CLUS& settings_;
  Row scale_;
  Matrix trial_;
  double radius_ = 0;
  std::int64_t made_ = 0;
};

}  // namespace fastswarm::detail
