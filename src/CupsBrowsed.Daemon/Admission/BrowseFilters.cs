using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Configuration.Rules;
using CupsBrowsed.Daemon.Sightings;

namespace CupsBrowsed.Daemon.Admission;

internal static class BrowseFilters
{
    /// <summary>The first filter that the printer fails, as a reason for the administrator; null when it passes all.</summary>
    public static string? FilterRefusal(this Settings settings, string queueName, Sighting sighting)
    {
        var printer = new FilterFields(
            queueName,
            sighting.Host,
            sighting.Port,
            sighting.ServiceName,
            sighting.Domain,
            sighting.Txt
        );
        return settings.BrowseFilters.FirstOrDefault(filter => !filter.Passes(printer)) is { } failed
            ? $"it does not pass BrowseFilter {failed} at {failed.Origin}"
            : null;
    }
}
