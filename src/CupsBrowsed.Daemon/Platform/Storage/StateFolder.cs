using CupsBrowsed.Printing;

namespace CupsBrowsed.Daemon.Platform.Storage;

/// <summary>The state folder on disk.</summary>
internal sealed class StateFolder(string root) : IStateFiles
{
    public const UnixFileMode PublicFolder =
        PrivateFolder
        | UnixFileMode.GroupRead
        | UnixFileMode.GroupExecute
        | UnixFileMode.OtherRead
        | UnixFileMode.OtherExecute;

    private const UnixFileMode PrivateFolder =
        UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute;
    private const int MaxFileBytes = 64 << 20;

    /// <summary>Makes a folder with exactly that mode, whatever the umask. One that exists is left as it is.</summary>
    public static void Create(string path, UnixFileMode mode)
    {
        if (!Directory.Exists(path))
        {
            Directory.CreateDirectory(path).UnixFileMode = mode;
        }
    }

    public byte[]? Read(StateFile file) => Guard(() => StoredFile.ReadBytes(PathOf(file), MaxFileBytes));

    public void Write(StateFile file, byte[] content, bool durable) =>
        Guard(() =>
        {
            var isPublic = file.Folder == StateFile.Routes;
            var path = PathOf(file);
            if (Path.GetDirectoryName(path) is { } folder && !Directory.Exists(folder))
            {
                if (File.Exists(folder))
                {
                    MoveAside(folder);
                }

                Create(root, PublicFolder);
                Create(folder, isPublic ? PublicFolder : PrivateFolder);
            }

            if (Directory.Exists(path))
            {
                MoveAside(path);
            }

            StoredFile.Replace(path, content, isPublic ? StoredFile.Public : StoredFile.Private, durable);
            return path;
        });

    public void Delete(StateFile file) =>
        Guard(() =>
        {
            var path = PathOf(file);
            if (Path.Exists(path))
            {
                File.Delete(path);
            }

            return path;
        });

    public string SetAside(StateFile file) => Guard(() => MoveAside(PathOf(file)));

    public IEnumerable<StateFile> List(string folder) =>
        Guard<StateFile[]>(() =>
            Directory.Exists(FolderPath(folder))
                ?
                [
                    .. Directory
                        .EnumerateFiles(FolderPath(folder), "*.json")
                        .Select(path => new StateFile(folder, Path.GetFileName(path))),
                ]
                : []
        );

    private static string MoveAside(string path)
    {
        var aside = path + ".damaged";
        for (var number = 2; Path.Exists(aside); number++)
        {
            aside = $"{path}.damaged{number}";
        }

        // Unlike File.Move, this renames anything: a file, a folder, or a link to either.
        Directory.Move(path, aside);
        return aside;
    }

    private static T Guard<T>(Func<T> action)
    {
        try
        {
            return action();
        }
        catch (UnauthorizedAccessException error)
        {
            throw new IOException(error.Message, error);
        }
    }

    private string PathOf(StateFile file) => Path.Combine(FolderPath(file.Folder), file.Name);

    private string FolderPath(string folder)
    {
        var path = Path.Combine(root, folder);
        return new DirectoryInfo(path).LinkTarget is null
            ? path
            : throw new IOException($"{path} is a symbolic link, which is never followed");
    }
}
