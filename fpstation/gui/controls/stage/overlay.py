"""Shows the posterior on the images: links, numbers, and the mark laid onto the print."""

from collections.abc import Sequence

from PySide6.QtCore import QObject, Qt, QTimer
from PySide6.QtWidgets import QSlider

from fpstation.case import Item, Role
from fpstation.core import Alignment
from fpstation.core.ridge_evidence import RidgeEvidence
from fpstation.gui.controls.commands.catalogue import Commands
from fpstation.gui.controls.stage.pane import Pane, rows_of
from fpstation.gui.controls.stage.picture_maker import PictureMaker
from fpstation.gui.drawing import mark_on_print
from fpstation.gui.drawing.links import Link, LinkLayer
from fpstation.gui.drawing.pyramid import Pyramid
from fpstation.gui.drawing.ridge_aids import agreement_map
from fpstation.gui.drawing.scene import Outline
from fpstation.gui.state.shown_result import PairKey
from fpstation.gui.state.window_state import WindowState

#: Slower than three flashes a second, which can harm photosensitive people.
_FLICKER_MS = 450
_FAINTEST_LINK = 0.05
_OUT_OF_DATE_WEIGHT = 0.3
_SWITCHES = (
    "show_links",
    "show_laid",
    "show_grid",
    "show_numbers",
    "show_markup",
    "flicker",
    "show_ridges",
)


class Overlay(QObject):
    def __init__(
        self, state: WindowState, commands: Commands, mark: Pane, print: Pane, layer: LinkLayer
    ) -> None:
        super().__init__(layer)
        self._state, self._session, self._commands = state, state.session, commands
        self._mark, self._print, self._layer = mark, print, layer
        self._laid_for: object = None
        self._mapped: RidgeEvidence | None = None
        self._both: tuple[int, int] | None = None
        self._mark_on_top = False
        self.blend = QSlider(Qt.Orientation.Horizontal)
        self.blend.setMaximum(100)
        self.blend.setAccessibleName("Blend")
        self.blend.setPageStep(25)
        self.blend.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.blend.setToolTip("Blend the aligned mark’s image over the print")
        self.blend.valueChanged.connect(self._lay_image)
        self._flicker = QTimer(self, interval=_FLICKER_MS)
        self._flicker.timeout.connect(self._flip)
        self._pictures = PictureMaker(state.jobs, self._show_laid_image)
        for signal in (state.comparisons.changed, state.session.drafted, state.session.selected):
            signal.connect(self._refresh)
        for name in _SWITCHES:
            commands[name].toggled.connect(self._refresh)
        mark.image_changed.connect(self._lay_image)
        self._refresh()

    def _on(self, name: str) -> bool:
        return self._commands[name].isChecked()

    def _refresh(self) -> None:
        mark, print = self._session.seen(Role.MARK), self._session.seen(Role.PRINT)
        shown, both = self._state.comparisons.shown, self._session.both()
        if both != self._both:
            # Nobody should take a mark's ridges, left blended in, for those of the next print.
            self._both = both
            self.blend.setValue(0)
            self._commands["flicker"].setChecked(False)
        own = self._session.case.comparison(*both).pairs if both else ()
        marked = self._session.case.comparison(*both).discrepancies if both else ()
        # The examiner's pair goes before the model's, so that a minutia has only one partner.
        taken = {key for pair in own for key in pair}
        pairs = (*own, *filter(taken.isdisjoint, shown.matching if shown else ()))
        selection = self._session.selection
        partners = {key for pair in pairs if not selection.isdisjoint(pair) for key in pair}
        for pane, item in ((self._mark, mark), (self._print, print)):
            rows = rows_of(item.ids if item else (), partners - selection)
            rings = tuple((each.letter, at) for each in marked if (at := each.place(pane.role)))
            pane.canvas.show_scene(
                partners=rows, numbered=self._on("show_numbers"), discrepancies=rings
            )
        if mark is not None:
            self._mark.canvas.show_scene(labels=tuple(map(str, mark.numbers)))
        if print is not None:
            self._print.canvas.show_scene(labels=_print_labels(mark, print, pairs))
        linked = self._on("show_links") and self._on("show_markup")
        self._layer.show_links(self._links(mark, print, own) if mark and print and linked else ())
        # An alignment that rests on no pair would only scatter pink over the print.
        aligned = self._state.comparisons.aligned
        alignment = aligned.alignment if aligned and aligned.pairs else None
        self._commands.enable(alignment, "show_laid", "show_grid")
        self._commands.enable(shown or own, "show_links")
        self._lay_markup(mark, alignment)
        self._ring_disagreement()
        self._map_ridges()
        self._lay_image()

    def _links(self, mark: Item, print: Item, own: tuple[PairKey, ...]) -> tuple[Link, ...]:
        shown, selection = self._state.comparisons.shown, self._session.selection

        def link(key: PairKey, probability: float, **kind: bool) -> Link:
            p, m = print.minutiae[key[0]], mark.minutiae[key[1]]
            selected = not selection.isdisjoint(key)
            return Link((m.x, m.y), (p.x, p.y), probability, selected=selected, **kind)

        weight = _OUT_OF_DATE_WEIGHT if shown and shown.out_of_date else 1.0
        posterior = (
            link(key, weight * pair.probability)
            for key, pair in (shown.pairs.items() if shown else ())
            if pair.probability >= _FAINTEST_LINK
            and key[0] in print.minutiae
            and key[1] in mark.minutiae
        )
        examiners = (
            link(key, 1.0, examiners=True, disputed=bool(shown and shown.disputes(key)))
            for key in own
        )
        return (*posterior, *examiners)

    def _lay_markup(self, mark: Item | None, alignment: Alignment | None) -> None:
        wanted = mark, alignment, self._on("show_laid"), self._on("show_grid")
        if wanted == self._laid_for:
            return
        self._laid_for = wanted
        if mark is None or alignment is None or not mark.minutiae:
            self._print.canvas.show_scene(laid_minutiae=(), grid=None)
            return
        impression = mark.impression(self._session.case.contents)
        self._print.canvas.show_scene(
            laid_minutiae=mark_on_print.laid_minutiae(impression, alignment) if wanted[2] else (),
            grid=mark_on_print.warped_grid(impression, alignment) if wanted[3] else None,
        )

    def _ring_disagreement(self) -> None:
        """Where support for different fingers is earned, show on what."""
        shown = self._state.comparisons.shown
        found = shown.result.anchored if shown and not shown.out_of_date else None
        for pane, role in ((self._mark, Role.MARK), (self._print, Role.PRINT)):
            item, ring = self._session.seen(role), None
            if found and item and self._on("show_links"):
                ring = Outline(tuple(map(tuple, found.ring(role, item.ppi))), "Does not agree")
            pane.canvas.show_scene(disagreement=ring)

    def _map_ridges(self) -> None:
        shown = self._state.comparisons.shown
        evidence = shown.result.ridges if shown and not shown.out_of_date else None
        self._commands.enable(evidence and evidence.rows, "show_ridges")
        wanted = evidence if evidence and evidence.rows and self._on("show_ridges") else None
        if wanted != self._mapped:
            self._mapped = wanted
            self._mark.canvas.show_scene(agreement=agreement_map(wanted) if wanted else None)

    def _lay_image(self) -> None:
        scene, alignment = self._mark.canvas.scene, self._state.comparisons.alignment
        image, mark = scene.image, scene.impression
        possible = alignment is not None and image is not None
        self._commands.enable(possible, "flicker")
        flickering = possible and self._on("flicker")
        self.blend.setEnabled(possible and not flickering)
        if not flickering:
            self._flicker.stop()
        elif not self._flicker.isActive():
            self._flicker.start()
        opacity = float(self._mark_on_top) if flickering else self.blend.value() / 100
        self._print.canvas.show_scene(laid_opacity=opacity)
        if image is None or mark is None or alignment is None:
            self._pictures.clear()
        elif flickering or opacity:
            self._pictures.want(
                self._session.both(),
                (image, alignment, mark.region),
                lambda: mark_on_print.laid_image(image, mark, alignment),
            )

    def _show_laid_image(self, image: Pyramid | None) -> None:
        self._print.canvas.show_scene(laid_image=image)

    def _flip(self) -> None:
        self._mark_on_top = not self._mark_on_top
        self._lay_image()


def _print_labels(mark: Item | None, print: Item, pairs: Sequence[PairKey]) -> tuple[str, ...]:
    """A pair has the number of its mark minutia on both sides. The print's own then carry a p."""
    paired = {p: str(mark.number(m)) for p, m in pairs if mark and m in mark.minutiae}
    prefix, numbered = "p" * bool(paired), zip(print.ids, print.numbers, strict=True)
    return tuple([paired.get(key) or f"{prefix}{number}" for key, number in numbered])
