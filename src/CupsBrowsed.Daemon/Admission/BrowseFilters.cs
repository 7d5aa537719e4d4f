using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Configuration.Rules;
using CupsBrowsed.Daemon.Sightings;

namespace CupsBrowsed.Daemon.Admission;

internal static class BrowseFilters
{
    /// <summary>The first filter that the printer fails, as a reason for the administrator; null when it passes all.</summary>
    /// <param name="settings">The filters.</param>
    /// <param name="queueName">The name that its queue would have.</param>
    /// <param name="sighting">What was announced.</param>
    /// <param name="answer">
    /// What the printer said when asked. A location or model that was not announced passes until then.
    /// </param>
    public static string? FilterRefusal(
        this Settings settings,
        string queueName,
        Sighting sighting,
        (string Location, string Model)? answer = null
    )
    {
        if (settings.BrowseFilters.IsEmpty)
        {
            return null;
        }

        var printer = new FilterFields(
            queueName,
            sighting.Host,
            sighting.Port,
            sighting.ServiceName,
            sighting.Domain,
            sighting.Txt
        )
        {
            Info = sighting.Info,
            Location = sighting.Location.Length > 0 ? sighting.Location : answer?.Location,
            Models = ModelsOf(sighting, answer?.Model),
        };
        return settings.BrowseFilters.FirstOrDefault(filter => !filter.Passes(printer)) is { } failed
            ? RefusalBy(failed)
            : null;
    }

    public static string RefusalBy(BrowseFilter filter) => $"it does not pass BrowseFilter {filter} at {filter.Origin}";

    private static string[]? ModelsOf(Sighting sighting, string? answered)
    {
        string[] spellings = [sighting.Listing?.MakeAndModel ?? "", sighting.Txt["ty"] ?? "", sighting.Model];
        var announced = Array.FindAll(spellings, model => model.Length > 0);
        if (announced.Length > 0)
        {
            return announced;
        }

        return answered is null ? null : [answered];
    }
}
