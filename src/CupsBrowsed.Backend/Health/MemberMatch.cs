using CupsBrowsed.Printing;

namespace CupsBrowsed.Backend.Health;

/// <summary>
/// Finds a member again in a later route. Its id is not enough: that passes to the next printer of its name, which may
/// have a job of the same number.
/// </summary>
internal static class MemberMatch
{
    /// <summary>A UUID alone may be that of a clone, or of the device's other printer.</summary>
    public static bool IsSameMemberAs(this Member one, Member other)
    {
        if (one.Identity is not { } first || other.Identity is not { } second)
        {
            return one.Id == other.Id;
        }

        var isSamePrinter =
            AreEqual(first.Resource, second.Resource)
            && (AreEqual(one.Name, other.Name) || AreEqual(first.Host, second.Host));
        return first.IsSameDeviceAs(second) && (one.Id == other.Id || isSamePrinter);
    }

    /// <summary>A member that has a document, where the route has it now. A key that it was sent to stays good.</summary>
    public static Member LatestIn(this Member known, Route? route)
    {
        var same = (route?.Members ?? []).Where(known.IsSameMemberAs);
        return same.OrderBy(member => member.Id != known.Id).FirstOrDefault() is { } latest
            ? latest with
            {
                OtherKeys = [.. (latest.OtherKeys ?? []).Union(known.OtherKeys ?? [])],
            }
            : known;
    }

    private static bool AreEqual(string? one, string? other) =>
        string.Equals(one, other, StringComparison.OrdinalIgnoreCase);
}
