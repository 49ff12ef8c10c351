#pragma once

#include <algorithm>
#include <ergatic/model/periodic_ctmc.hpp>
#include <ergatic/solve/detail/varying/rate_survey.hpp>
#include <ergatic/solve/path_sampler.hpp>
#include <vector>

namespace ergatic::detail {

/// A step function that lies above a rate, with its integral.
class rate_envelope {
 public:
  struct candidate {
    double time;
    double height;
  };

  /// Goes on at this height until `end`.
  void extend(double end, double height) {
    areas_.push_back(areas_.back() + height * (end - times_.back()));
    times_.push_back(end);
    heights_.push_back(height);
  }

  /// The time at which `area` has passed under the envelope since `now`.
  [[nodiscard]] candidate after(double now, double area) const {
    std::size_t cell = last_at_or_below(times_, now);
    if (cell == heights_.size()) return {never, 0};
    const double rest = heights_[cell] * (times_[cell + 1] - now);
    if (area < rest) return {now + area / heights_[cell], heights_[cell]};
    const double total = areas_[cell + 1] + (area - rest);
    cell = last_at_or_below(areas_, total);
    if (cell == heights_.size()) return {never, 0};
    return {times_[cell] + (total - areas_[cell]) / heights_[cell], heights_[cell]};
  }

 private:
  static std::size_t last_at_or_below(const std::vector<double>& rising, double x) {
    return static_cast<std::size_t>(std::upper_bound(rising.begin(), rising.end(), x) -
                                    rising.begin() - 1);
  }

  std::vector<double> times_{0};
  std::vector<double> areas_{0};
  std::vector<double> heights_;
};

/// Thinning, after Lewis and Shedler: events are proposed at the rate of an envelope, and each is
/// kept with the probability that the true rate bears to it. No equation is solved.
template <real_scalar T>
class path_sampler<time_varying_ctmc<T>> : public chain_sampler {
 public:
  path_sampler(const time_varying_ctmc<T>& model, double horizon)
      : chain_sampler(model,
                      [](const rate_function<T>& rate) {
                        return rate.is_constant() ? to_double(rate.factor()) : 0.0;
                      }),
        rates_(&model.rates()),
        open_ended_(horizon == never) {
    if (horizon > 0) cover(open_ended_ ? 1 : horizon);
  }

  path_event next(path_event last, random_source& random) {
    if (covered_ == 0) return {never, last.state};
    path_event first = chain_sampler::next(last, random);
    node winner = no_node;
    double height = 0;
    bool varies = false;
    const auto state = static_cast<node>(last.state);
    for (node e = rates_->graph().first[state]; e < rates_->graph().first[state + 1]; ++e) {
      if (rates_->shape_of(e) == no_node) continue;
      varies = true;
      const double factor = to_double(rates_->edges()[e].weight.factor());
      const auto found =
          envelopes_[rates_->shape_of(e)].after(last.time, random.exponential() / factor);
      if (found.time < first.time) {
        first = {found.time, rates_->graph().target[e]};
        height = found.height;
        winner = e;
      }
    }
    if (varies && open_ended_ && first.time > covered_ && covered_ < end_of_time) {
      const double reached = covered_;
      cover(4 * covered_);
      return {reached, last.state};
    }
    if (winner != no_node && !keeps(rates_->shape_of(winner), first.time, height, random)) {
      first.state = last.state;
    }
    return first;
  }

 private:
  static constexpr double margin = 1.25;
  static constexpr double end_of_time = std::same_as<T, float> ? 1e30 : 1e100;

  [[nodiscard]] double value(node shape, double time) const {
    return to_double(rates_->shape_at(shape, static_cast<T>(time)));
  }

  bool keeps(node shape, double time, double height, random_source& random) const {
    const double rate = value(shape, time);
    if (rate > height && value(shape, time * (1 - 1e-14)) > height &&
        value(shape, time * (1 + 1e-14)) > height) {
      fail<convergence_error>("the rate of ", rates_->edge_name(shape), " has a peak at time ",
                              time,
                              " that is too narrow to simulate; declare breakpoints around it");
    }
    return random.uniform() * height < rate;
  }

  void cover(double horizon) {
    covered_ = horizon;
    envelopes_.clear();
    const auto end = static_cast<primal_of<T>>(horizon);
    for (const auto& pieces : survey_rates(*rates_, end, end, 1e-5)) {
      const auto shape = static_cast<node>(envelopes_.size());
      rate_envelope& envelope = envelopes_.emplace_back();
      cover_start(shape, to_double(pieces.front().end), envelope);
      for (std::size_t k = 1; k < pieces.size(); ++k) {
        envelope.extend(to_double(pieces[k].end), margin * to_double(pieces[k].peak));
      }
    }
  }

  /// A rate may be 0 or infinite at time 0, so the first piece is covered octave by octave, from
  /// where the chance of an earlier event is too small for any number of runs to show.
  void cover_start(node shape, double end, rate_envelope& envelope) const {
    double factor = 0;
    for (node e = 0; e < rates_->edges().size(); ++e) {
      if (rates_->shape_of(e) != shape) continue;
      factor = std::max(factor, to_double(rates_->edges()[e].weight.factor()));
    }
    double time = end * 0x1p-30;
    for (; factor * time * value(shape, time) > 1e-13; time /= 2) {
      if (time < std::max(1e-290, to_double(smallest_accurate<T>())))
        reject_singularity(*rates_, shape);
    }
    envelope.extend(time, 0);
    for (; time < end; time *= 2) {
      double peak = 0;
      for (int k = 0; k <= 32; ++k) {
        peak = std::max(peak, value(shape, strictly_inside(time * (1 + k / 32.0), time, 2 * time)));
      }
      envelope.extend(2 * time, margin * peak);
    }
  }

  const varying_rates<T>* rates_;
  bool open_ended_;
  double covered_ = 0;
  std::vector<rate_envelope> envelopes_;
};

template <real_scalar T>
class path_sampler<periodic_ctmc<T>> : public path_sampler<time_varying_ctmc<T>> {
 public:
  using path_sampler<time_varying_ctmc<T>>::path_sampler;
};

}  // namespace ergatic::detail
