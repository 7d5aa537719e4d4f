using CupsBrowsed.Printing;

namespace CupsBrowsed.Backend.Routing;

/// <summary>A queue's route file, read again whenever the daemon has replaced it.</summary>
internal sealed class RouteSource(string path, TimeProvider clock)
{
    /// <summary>File times are coarse, so a file this new may be replaced again without showing it.</summary>
    private static readonly TimeSpan Unsettled = TimeSpan.FromMilliseconds(50);

    private DateTime? readVersion;

    /// <summary>Null while there is a <see cref="Problem"/> with the file.</summary>
    public Route? Route { get; private set; }

    /// <summary>Why no job can be routed just now, or null.</summary>
    public string? Problem { get; private set; }

    /// <returns>Whether it was read again.</returns>
    public bool Refresh()
    {
        try
        {
            var written = File.GetLastWriteTimeUtc(path);
            if (written == readVersion)
            {
                return false;
            }

            readVersion = (clock.GetUtcNow().UtcDateTime - written).Duration() > Unsettled ? written : null;
            Route = RouteFile.Read(path);
            Problem = Route switch
            {
                null => "cups-browsed has not yet said which printer serves this queue; is it running?",
                { Members.IsEmpty: true } => "cups-browsed knows of no printer for this queue at present",
                _ => null,
            };
        }
        catch (Exception error) when (error is InvalidDataException or IOException or UnauthorizedAccessException)
        {
            // A change of permissions leaves the time as it is.
            (Route, Problem, readVersion) = (null, $"the route file {path} cannot be used: {error.Message}", null);
        }

        return true;
    }
}
