namespace CupsBrowsed.Printing;

/// <summary>How a page lies on its sheet. The values count quarter turns.</summary>
internal enum PageTurn
{
    None,
    Clockwise,
    UpsideDown,
    Anticlockwise,
}

/// <summary>
/// A printer takes a staple's place as on an upright sheet, and RFC 8011 (5.2.6) leaves it to the client to allow for
/// turned pages. Holes stay where they are, since a binder does not turn with its pages.
/// </summary>
internal static class StaplePlacement
{
    /// <summary>The reader's top left corner or left edge: for one staple, a seam, two staples and three.</summary>
    private static readonly (int Upright, int Clockwise, int UpsideDown, int Anticlockwise)[] Places =
    [
        (20, 22, 23, 21),
        (24, 25, 26, 27),
        (28, 29, 30, 31),
        (32, 33, 34, 35),
    ];

    /// <summary>The way to turn landscape pages so that a printer can staple them. Null if it can in neither.</summary>
    public static PageTurn? TurnFor(IReadOnlyCollection<int> supported)
    {
        foreach (var place in Places)
        {
            if (supported.Contains(place.Clockwise))
            {
                return PageTurn.Clockwise;
            }

            if (supported.Contains(place.Anticlockwise))
            {
                return PageTurn.Anticlockwise;
            }
        }

        return null;
    }

    /// <summary>The finishings with each staple at the reader's left, as far as the printer can put it there.</summary>
    /// <param name="finishings">As chosen.</param>
    /// <param name="turn">Asked only if there is such a staple, since it may have to read the document.</param>
    /// <param name="supported">The printer's finishings.</param>
    public static IEnumerable<int> Place(IEnumerable<int> finishings, Func<PageTurn> turn, Keywords supported)
    {
        return finishings.Select(Moved).Distinct();

        int Moved(int finishing)
        {
            var place = Array.Find(Places, place =>
                finishing == place.Upright || finishing == place.Clockwise || finishing == place.Anticlockwise
            );
            var moved = (place == default ? PageTurn.None : turn()) switch
            {
                PageTurn.Clockwise => place.Clockwise,
                PageTurn.UpsideDown => place.UpsideDown,
                PageTurn.Anticlockwise => place.Anticlockwise,
                _ => finishing,
            };
            return supported.Contains($"{moved}") ? moved : finishing;
        }
    }
}
