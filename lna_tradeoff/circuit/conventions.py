"""What a design assumes besides its own values: what varies, which models apply, and its rules.

The design file's reader chooses these, so that a stored design keeps its figures and its copper.
"""

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Conventions:
    """The defaults are those of a circuit that is not meant to be ordered as it stands."""

    #: The fields of `Tolerances` that apply on a board, besides those of its parts' values.
    board_tolerances: tuple[str, ...] = ("lead", "via", "bypass", "permittivity")
    #: On a board, the source inductance varies by at least this unless a tolerance is given. Makers
    #: do not say what their test fixtures add to it.
    least_ground_tolerance_h: float = 0.0
    #: Whether a board's generic parts are modelled on those of its package, in the values sold.
    package_models: bool = False
    #: Whether a board is drawn whole, with connectors, supply pads that take a wire and any bias
    #: circuit, and follows a board house's rules. Otherwise it has only its RF circuit.
    whole_board: bool = False
    #: Whether a board's copper is by default as thick as plating its holes leaves it.
    plated_copper: bool = False
    #: Whether a transistor's package that is known by name has a wide pad for its wide lead.
    wide_lead_pad: bool = False
    #: Whether a single supply is by default fed through a diode and a regulator.
    protected_supply: bool = False
    #: Whether the bias circuit is drawn as a narrow column, so that it need not lengthen the RF
    #: path. Otherwise it is a wide row.
    narrow_bias_circuit: bool = False


#: The conventions of a design that is made to be ordered, as the design file's format 3 has them.
FOR_ORDERING = Conventions(
    (*Conventions().board_tolerances, "height", "s21", "self_capacitance", "supply"),
    least_ground_tolerance_h=10e-12,
    package_models=True,
    whole_board=True,
)
#: Those of format 4, which every new design has.
FOR_ASSEMBLY = replace(
    FOR_ORDERING,
    board_tolerances=(*FOR_ORDERING.board_tolerances, "junction"),
    plated_copper=True,
    wide_lead_pad=True,
    protected_supply=True,
    narrow_bias_circuit=True,
)
