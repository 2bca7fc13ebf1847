package global

// hypothesis is a belief about the data, as settings of the E-step. Each moving
// point's mixing weight π is adjusted so that it explains its own share of mass.
type hypothesis struct {
	outliers float64 // w
	passes   int     // adjustments in each iteration
	memory   float64 // log π shrinks by this factor in each; at 1 the balance is exact
	boost    float64 // log π stays under this
	unblur   bool    // see mixer.blurred
	floor    float64 // σ stays over this many cell spacings
	cooling  float64 // σ² shrinks by no more than this factor in an iteration
	degree   int     // at which it starts, if over 1
	priors   priors
	sliding  priors // for the slide that follows
	steps    int    // the fewest iterations at a degree
}

var (
	// No moving point is favoured, so those with no partner are left alone.
	partialFixed = hypothesis{outliers: 1e-3, passes: 1, memory: 0.9, floor: 0.4, priors: priors{1, 0.1, 0}, sliding: priors{0.01, 0.01, 0.35}, steps: 5}
	// Fixed points may go without a partner. It bends early and easily, and so
	// comes to rest elsewhere than the first does.
	partialMoving = hypothesis{outliers: 0.1, passes: 1, memory: 0.9, boost: 1, unblur: true, floor: 0.6, degree: 2, priors: priors{0.2, 0.02, 0}, sliding: priors{0.01, 0.003, 0.03}, steps: 5}
	// Every moving point has a partner, among as much clutter again.
	cluttered = hypothesis{outliers: 0.5, passes: 2, memory: 1, boost: 5, unblur: true, floor: 0.4, cooling: 0.9, priors: priors{0.3, 0.1, 0}, steps: 5}
	// The fixed set is partial, and strongly bent.
	occluded = hypothesis{outliers: 1e-3, passes: 2, memory: 0.9, unblur: true, floor: 0.4, cooling: 0.9, degree: 3, priors: priors{1, 0.03, 0}, steps: 5}
	// Optimal transport: all mass must meet, which drags limbs a long way.
	bothWhole = hypothesis{passes: 4, memory: 1, boost: 25, unblur: true, floor: 0.8, cooling: 0.85, priors: priors{0.7, 0.005, 0}, steps: 4}
	// The same among points, which unlike cells may meet.
	wholePoints = hypothesis{passes: 3, memory: 1, boost: 25, unblur: true, floor: 0.4, cooling: 0.85, priors: priors{0.7, 0.005, 0}, steps: 4}
	// The end of that for large sets, where each step is dear.
	samePoints = hypothesis{passes: 2, memory: 1, boost: 25, floor: 0.4, priors: priors{0.7, 0.005, 0}, steps: 12}
	// The sets are in place, and what remains is Gaussian noise.
	noise = hypothesis{outliers: 0.01, passes: 1, memory: 0.9, priors: priors{0.1, 0.01, 0.1}, steps: 4}
)
