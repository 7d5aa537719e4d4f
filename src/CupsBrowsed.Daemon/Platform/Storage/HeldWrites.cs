namespace CupsBrowsed.Daemon.Platform.Storage;

/// <summary>The state folder, for work that a full disk must not stop: what cannot be written waits in memory.</summary>
internal sealed class HeldWrites(IStateFiles disk) : IStateFiles
{
    private readonly Lock gate = new();
    private readonly Dictionary<StateFile, byte[]> held = [];

    /// <summary>Whether a write that fails is held. Otherwise it fails.</summary>
    public bool IsHolding { get; set; }

    public byte[]? Read(StateFile file)
    {
        lock (gate)
        {
            if (held.TryGetValue(file, out var content))
            {
                return content;
            }
        }

        return disk.Read(file);
    }

    public void Write(StateFile file, byte[] content, bool durable)
    {
        try
        {
            disk.Write(file, content, durable);
            Release(file);
        }
        catch (IOException) when (IsHolding)
        {
            lock (gate)
            {
                held[file] = content;
            }
        }
    }

    public void Delete(StateFile file)
    {
        Release(file);
        disk.Delete(file);
    }

    public string SetAside(StateFile file) => disk.SetAside(file);

    public IEnumerable<StateFile> List(string folder) => disk.List(folder);

    /// <summary>Writes what it can, and tells whether all is on the disk now.</summary>
    public bool TryFlush()
    {
        lock (gate)
        {
            try
            {
                foreach (var (file, content) in held.ToList())
                {
                    disk.Write(file, content, durable: true);
                    held.Remove(file);
                }
            }
            catch (IOException)
            {
                // The disk is still full.
            }

            return held.Count == 0;
        }
    }

    private void Release(StateFile file)
    {
        lock (gate)
        {
            held.Remove(file);
        }
    }
}
