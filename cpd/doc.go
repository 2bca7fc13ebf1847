// Package cpd is the E-step of Coherent Point Drift (Myronenko and Song, 2010).
//
// The M moving points yₘ are the centres of a Gaussian mixture, and the N fixed
// points xₙ are its data. The posterior that xₙ came from yₘ is
//
//	Pₘₙ = πₘKₘₙ / (Σₖ πₖKₖₙ + c),   Kₘₙ = exp(−‖xₙ − yₘ‖² / 2σ²),
//
// where c accounts for outliers. An M-step needs only the sums ρ = P1, η = Pᵀ1
// and PX, so [EStep.Run] streams them and never stores P: memory is O(M + N).
// From the [Sums] come each moving point's soft target, and the next variance
// once the points have moved.
//
// Only pairs within a few σ carry mass. A k-d tree over each set finds them, and
// [Mixture].Tolerance bounds what is left out. The package knows nothing of how
// the points are moved between steps.
package cpd
