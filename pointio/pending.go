package pointio

import "errors"

type plyLayout struct{}
type pcdLayout struct{}
type objLayout struct{}
type template struct{}
type stlLayout struct{ moved bool }

const pcdPadding = "_"

var errTablesOnly = errors.New("only tables are supported")

func readPLY(*source, *Cloud) error        { return errTablesOnly }
func readPCD(*source, *Cloud) error        { return errTablesOnly }
func readOBJ(*source, *Cloud) error        { return errTablesOnly }
func readOFF(*source, *Cloud) error        { return errTablesOnly }
func readSTL(*source, *Cloud) error        { return errTablesOnly }
func (p *plan) planPLY() error             { return errTablesOnly }
func (p *plan) planPCD() error             { return errTablesOnly }
func (p *plan) planOBJ() error             { return errTablesOnly }
func (p *plan) planOFF() error             { return errTablesOnly }
func (p *plan) planSTL() error             { return errTablesOnly }
func (p *plan) objPointNormals() []*column { return nil }
