package acpd

import (
	"fmt"

	"github.com/acpd-go/acpd/internal/geom/pose"
)

// WithRotationAxis lets the moving set rotate about one coordinate axis only: 0 for
// x, 1 for y or 2 for z, as between levelled scans. It needs three dimensions,
// MethodAuto, and ModelRigid or ModelSimilarity.
func WithRotationAxis(axis int) Option { return func(c *config) { c.axis = &axis } }

// axisProblem refuses an axis that is wrong whatever the points.
func (c config) axisProblem() string {
	switch {
	case c.axis == nil:
	case *c.axis < 0 || *c.axis > 2:
		return fmt.Sprintf("rotation axis %d is not 0, 1 or 2, for x, y or z", *c.axis)
	case c.method == MethodPaper:
		return "a rotation axis needs the method auto: the paper's rotates freely"
	case c.model != ModelRigid && c.model != ModelSimilarity:
		return fmt.Sprintf("a rotation axis needs the model rigid or similarity, not %v", c.model)
	}
	return ""
}

func (c config) rotationAxis() pose.Axis {
	if c.axis == nil {
		return pose.AnyAxis
	}
	return pose.X + pose.Axis(*c.axis)
}
