using CupsBrowsed.Daemon.Sightings;

namespace CupsBrowsed.Daemon.Printers;

/// <summary>Finds the printers that a sighting may be of, by name, UUID and server queue, without a look at all.</summary>
internal sealed class PrinterIndex
{
    private readonly Dictionary<string, List<string>> idsByKey = new(StringComparer.OrdinalIgnoreCase);
    private readonly Dictionary<string, string[]> keysById = [];

    /// <summary>Those of its name come first.</summary>
    public IEnumerable<string> CandidatesFor(Sighting sighting) =>
        KeysOf(sighting).SelectMany(key => idsByKey.GetValueOrDefault(key) ?? []).Distinct();

    public void Set(string id, ImmutableArray<Sighting> sightings)
    {
        var before = keysById.GetValueOrDefault(id) ?? [];
        string[] keys = [.. sightings.SelectMany(KeysOf).Distinct(StringComparer.OrdinalIgnoreCase)];
        foreach (var key in before.Except(keys, StringComparer.OrdinalIgnoreCase))
        {
            idsByKey[key].Remove(id);
            if (idsByKey[key].Count == 0)
            {
                idsByKey.Remove(key);
            }
        }

        foreach (var key in keys.Except(before, StringComparer.OrdinalIgnoreCase))
        {
            idsByKey.TryAdd(key, new List<string>(1));
            idsByKey[key].Add(id);
        }

        keysById[id] = keys;
    }

    public void Remove(string id)
    {
        Set(id, []);
        keysById.Remove(id);
    }

    private static IEnumerable<string> KeysOf(Sighting sighting)
    {
        yield return sighting.ServiceName;
        if (sighting.Uuid.Length > 0)
        {
            yield return sighting.Uuid;
        }

        if (sighting.IsCupsQueue)
        {
            yield return $"{sighting.Host}/{sighting.Resource}";
        }
    }
}
