using CupsBrowsed.Daemon.Sightings;

namespace CupsBrowsed.Daemon.Printers;

/// <summary>Recent refusals, so that each is logged once although it is heard on many paths and again and again.</summary>
internal sealed class RecentRefusals(TimeProvider time)
{
    private const int MaxNotes = 500;

    private static readonly TimeSpan Memory = TimeSpan.FromMinutes(10);

    private readonly Dictionary<(SourceKind Source, string What, string Reason), long> notes = [];

    public IEnumerable<(SourceKind Source, string What, string Reason)> Recent =>
        notes.Where(note => time.GetElapsedTime(note.Value) < Memory).Select(note => note.Key);

    /// <summary>Tells whether it is new. A flood is noted only up to a limit.</summary>
    public bool Add(SourceKind source, string what, string reason)
    {
        var key = (source, what, reason);
        var isNew = !notes.TryGetValue(key, out var noted) || time.GetElapsedTime(noted) >= Memory;
        if (isNew && notes.Count >= MaxNotes)
        {
            notes
                .Where(note => time.GetElapsedTime(note.Value) >= Memory)
                .ToList()
                .ForEach(note => notes.Remove(note.Key));
            if (notes.Count >= MaxNotes)
            {
                return false;
            }
        }

        notes[key] = time.GetTimestamp();
        return isNew;
    }
}
