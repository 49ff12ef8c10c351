#pragma once

/// @file
/// Finds the jumps, kinks and pulses of a function that can only be evaluated, by adaptive
/// Chebyshev interpolation. It is a search and no proof: a pulse between all the probes is missed.

#include <algorithm>
#include <array>
#include <boost/math/constants/constants.hpp>
#include <cmath>
#include <cstddef>
#include <ergatic/core/scalar.hpp>
#include <functional>
#include <limits>
#include <optional>
#include <span>
#include <utility>
#include <vector>

namespace ergatic::detail {

/// The nearest time to `x` that lies inside (a, b) by more than rounding, where a function that
/// jumps at either end has its value from this side. Times are not negative.
template <real_scalar R>
R strictly_inside(const R& x, const R& a, const R& b) {
  const R margin = 2 * std::numeric_limits<R>::epsilon();
  const R low = a + a * margin;
  const R high = b - b * margin;
  return low < high ? std::clamp(x, low, high) : a;
}

/// A stretch on which a function is a polynomial, as far as can be seen. It starts where the one
/// before it ends.
template <real_scalar R>
struct smooth_piece {
  R end;
  R peak;     ///< The largest value seen.
  bool flat;  ///< Whether all values seen were equal.
};

/// Cuts time into pieces on which a function that is not negative has no feature left to miss.
///
/// A piece passes if the polynomial through 17 Chebyshev points predicts the function at three
/// more points and at every probe in it, a fixed set that is dense throughout and denser towards
/// 0. A piece that fails is halved, which ends at a jump to the last bit, and neighbours are
/// joined again where they pass together. A pulse that only a few probes see may have narrower
/// siblings, so the search is then repeated with more probes.
template <real_scalar R>
class piece_finder {
 public:
  using function = std::function<R(const R&)>;

  /// `edges` rise from 0 to the horizon, and no piece spans one. `tolerance` is relative to a
  /// piece's peak. `earliest` is the first positive time of interest.
  piece_finder(std::vector<R> edges, const R& earliest, double tolerance, std::size_t probe_count)
      : edges_(std::move(edges)),
        first_share_(std::max(
            min_first_share,
            std::min(max_first_share, to_double(R(earliest / edges_.back())) / early_margin))),
        tolerance_(std::max(tolerance, 64 * epsilon<R>())),
        probe_count_(probe_count) {
    using std::cos;
    const R& pi = boost::math::constants::pi<R>();
    for (std::size_t k = 0; k < cosine_.size(); ++k) cosine_[k] = cos(R(pi * R(k) / R(degree)));
    place_probes();
  }

  /// Nothing if the function is too rough: if it needs some millions of trials.
  std::optional<std::vector<smooth_piece<R>>> find(function f) {
    f_ = std::move(f);
    for (;;) {
      pieces_.clear();
      trials_ = 0;
      narrow_pulse_ = false;
      probed_.clear();
      for (const R& probe : probes_) probed_.push_back(f_(probe));
      for (std::size_t k = 1; k < edges_.size(); ++k) {
        fixed_ = pieces_.size();
        start_ = edges_[k - 1];
        resolve(start_, edges_[k]);
      }
      if (trials_ > max_trials) return std::nullopt;
      if (!narrow_pulse_ || probe_count_ >= max_probes) return std::move(pieces_);
      probe_count_ *= probe_growth;
      place_probes();
    }
  }

 private:
  static constexpr std::size_t degree = 16;
  static constexpr std::size_t max_trials = 4'000'000;
  static constexpr std::size_t max_probes = 200'000;
  static constexpr std::size_t probe_growth = 16;  // from one search to the next
  // The probes start `early_margin` times earlier than the first time of interest, but within
  // these shares of the horizon.
  static constexpr double early_margin = 4096;
  static constexpr double min_first_share = 1e-300;
  static constexpr double max_first_share = 0x1p-36;
  // A pulse is narrow if at most so many probes see it, and one by so many allowed errors.
  static constexpr std::size_t narrow_probes = 4;
  static constexpr int pulse_height = 1000;

  struct polynomial {
    R middle, scale;  // map the piece to [-1, 1]
    R allowed;
    smooth_piece<R> piece;
    std::array<R, degree + 1> coefficients;

    [[nodiscard]] R miss(const R& x, const R& value) const {
      using std::abs;
      const R u = (x - middle) * scale;
      R next(0);
      R sum(0);
      for (std::size_t k = degree; k > 0; --k) {
        next = std::exchange(sum, R(coefficients[k] - next + 2 * u * sum));
      }
      return abs(R(coefficients[0] - next + u * sum - value));
    }
  };

  void place_probes() {
    const R& horizon = edges_.back();
    const auto count = static_cast<double>(probe_count_);
    const double ratio = std::exp2(256 / std::min(count, 8192.0));
    probes_.clear();
    double share = first_share_;
    for (; share * (ratio - 1) < 1 / count; share *= ratio) probes_.push_back(horizon * R(share));
    for (auto k = static_cast<std::size_t>(share * count) + 1; k < probe_count_; ++k) {
      const auto place = static_cast<double>(k);  // uneven, so as to fall in step with no period
      constexpr double golden_section = 0.618033988749895;
      const double shift = golden_section * place;
      probes_.push_back(horizon * R((place + (shift - std::floor(shift)) / 2) / count));
    }
  }

  /// The time at `u`, from -1 to 1, of a piece. It is never 0, where a rate may be infinite.
  [[nodiscard]] static R place(const R& a, const R& b, const R& u) {
    const R x = a + (b - a) * (u + 1) / 2;
    return strictly_inside(R(0) < x ? x : R(b * R(epsilon<R>()) * R(epsilon<R>())), a, b);
  }

  std::optional<polynomial> fit(const R& a, const R& b) {
    ++trials_;
    std::array<R, degree + 1> values;
    for (std::size_t j = 0; j <= degree; ++j) values[j] = f_(place(a, b, cosine_[j]));
    const auto [low, high] = std::minmax_element(values.begin(), values.end());
    // The rounding of the time itself, and underflow, are no features.
    const R noise = (*high - *low) * (R(32 * epsilon<R>()) * b / (b - a)) + smallest_accurate<R>();
    polynomial p{
        a + (b - a) / 2, 2 / (b - a), R(tolerance_) * *high + noise, {b, *high, *low == *high}, {}};
    for (std::size_t k = 0; k <= degree; ++k) {
      R sum = (values[0] + values[degree] * cosine_[k * degree % cosine_.size()]) / 2;
      for (std::size_t j = 1; j < degree; ++j) sum += values[j] * cosine_[j * k % cosine_.size()];
      p.coefficients[k] = sum / R(k % degree == 0 ? degree : degree / 2);
    }
    // Three arbitrary points between the nodes.
    for (const double u : {-0.7713, 0.1017, 0.6421}) {
      if (!predicts(p, place(a, b, R(u)))) return std::nullopt;
    }
    return p;
  }

  bool predicts(polynomial& p, const R& x) {
    const R value = f_(x);
    p.piece.flat = p.piece.flat && value == p.piece.peak;
    return p.miss(x, value) <= p.allowed;
  }

  bool predicts_probes(polynomial& p, const R& a, const R& b) {
    const auto first = std::upper_bound(probes_.begin(), probes_.end(), place(a, b, R(-1)));
    const R last = place(a, b, R(1));
    bool passed = true;
    std::size_t run = 0;  // of probes that are missed
    bool far_off = false;
    for (auto k = static_cast<std::size_t>(first - probes_.begin());
         k < probes_.size() && probes_[k] < last; ++k) {
      if (p.piece.flat && probed_[k] == p.piece.peak && run == 0) continue;
      const R miss = p.miss(probes_[k], probed_[k]);
      p.piece.flat = false;
      if (p.allowed < miss) {
        passed = false;
        far_off = far_off || pulse_height * p.allowed < miss;
        ++run;
      } else {
        narrow_pulse_ = narrow_pulse_ || (far_off && run <= narrow_probes);
        far_off = false;
        run = 0;
      }
    }
    return passed;
  }

  [[nodiscard]] bool is_tiny(const R& a, const R& b) const {
    return b - a <= R(std::min(0x1p14 * epsilon<R>(), 1e-4)) * b ||
           b <= edges_.back() * R(first_share_ / early_margin) || b <= smallest_accurate<R>();
  }

  void resolve(const R& a, const R& b) {
    if (trials_ > max_trials) return;
    if (is_tiny(a, b)) return cut_at_jump(a, b);
    std::optional<polynomial> p = fit(a, b);
    if (p && predicts_probes(*p, a, b)) return keep(p->piece);
    const R middle = a + (b - a) / 2;
    resolve(a, middle);
    resolve(middle, b);
  }

  void cut_at_jump(const R& a, const R& b) {
    using std::abs;
    R low = place(a, b, R(-1));
    R high = place(a, b, R(1));
    const R first = f_(low);
    const R last = f_(high);
    if (first == last || a == 0) return keep({b, std::max(first, last), first == last});
    R before = first;
    R after = last;
    for (R x = low + (high - low) / 2; low < x && x < high; x = low + (high - low) / 2) {
      const R value = f_(x);
      const bool is_before = abs(R(value - before)) < abs(R(value - after));
      (is_before ? low : high) = x;
      (is_before ? before : after) = value;
    }
    // Of two neighbouring numbers, a round one is the likelier to be where the jump is meant.
    const bool low_is_round = R(static_cast<float>(std::min(to_double(low), 1e38))) == low;
    keep({low_is_round ? low : high, std::max(first, before), first == before});
    keep({b, std::max(after, last), after == last});
  }

  void keep(smooth_piece<R> piece) {
    while (pieces_.size() > fixed_) {
      const R a = pieces_.size() > fixed_ + 1 ? pieces_[pieces_.size() - 2].end : start_;
      const R joint = pieces_.back().end;
      std::optional<polynomial> p = is_tiny(a, piece.end) ? std::nullopt : fit(a, piece.end);
      for (std::size_t j = 0; p && j <= degree; ++j) {
        if (!predicts(*p, place(a, joint, cosine_[j])) ||
            !predicts(*p, place(joint, piece.end, cosine_[j]))) {
          p.reset();
        }
      }
      if (!p) break;
      piece = {piece.end, p->piece.peak, p->piece.flat && piece.flat && pieces_.back().flat};
      pieces_.pop_back();
    }
    pieces_.push_back(std::move(piece));
  }

  std::vector<R> edges_;
  double first_share_;  // of the horizon, at which the probes start
  double tolerance_;
  std::size_t probe_count_;
  std::array<R, 2 * degree> cosine_;
  std::vector<R> probes_;

  function f_;
  std::vector<R> probed_;
  std::vector<smooth_piece<R>> pieces_;
  std::size_t fixed_ = 0;  // pieces that end at or before `start_`, the last edge
  R start_{0};
  std::size_t trials_ = 0;
  bool narrow_pulse_ = false;
};

}  // namespace ergatic::detail
