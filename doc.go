// Package acpd finds the smooth deformation that carries one point set onto
// another, when no correspondences are known.
//
// Give [Register] a fixed and a moving set. It returns the moving points in
// their new places, and a [Transform] that moves any other points the same way:
//
//	fixed := acpd.Points{Dim: 3, Coords: scan} // x0 y0 z0 x1 y1 z1 …
//	moving := acpd.Points{Dim: 3, Coords: template}
//	res, err := acpd.Register(ctx, fixed, moving)
//	…
//	placed, err := res.Transform.Apply(landmarks)
//
// The sets may differ in size, units, position and turn. They may be noisy,
// cluttered or partial, and hold millions of points. Where a shape is symmetric,
// [WithLandmarks] or [WithFeatures] tells its sides apart. [WithStart] begins from
// a known pose, or from the frame before in a sequence.
//
// # The method
//
// It is Analytic-CPD (Feng and Zheng, arXiv:2605.00934). As in Coherent Point
// Drift, the moving points are the centres of a Gaussian mixture, which gives
// each a soft target among the fixed points. A polynomial map is fitted to those
// targets, the Gaussians narrow, the degree rises, and the two steps repeat. The
// map has a few hundred coefficients however many points there are.
// [MethodPaper] is the published algorithm, and [MethodAuto], the default, adds
// what it takes to need no tuning: a search for the pose before that map, and
// after it many small Taylor patches, which follow limbs and dents.
//
// # Using the result
//
// A Transform can be inverted, differentiated, and saved with [encoding/json].
// [Result.Report] gives a verdict on the fit and says whether the map folds,
// and [Result.Matches] pairs their rows. Everything is in the sets' own units.
//
// The package prints nothing and has no global state. On one machine the same
// input gives the same bits, whatever the number of threads, unless [WithBudget]
// cuts the run short. Package pointio reads and writes point and mesh files.
package acpd
